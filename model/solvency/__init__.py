"""The standard formula, and the rest of the Solvency II balance sheet."""
