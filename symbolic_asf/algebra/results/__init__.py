"""The SymPy expressions and decimal numbers that users get back, and how they are displayed."""
