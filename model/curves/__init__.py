"""Risk-free curves."""
