"""The servers behind the flows."""
