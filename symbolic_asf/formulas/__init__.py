"""The closed forms of Jenkins and Song (2010). They know no recursion and no solver."""
