"""The formulas of Jenkins and Song (2010), each written as the paper prints it."""
