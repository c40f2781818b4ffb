"""Risk-neutral scenarios and real-world risk factors."""
