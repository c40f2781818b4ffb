"""Prefect flows: wiring only, readable as the steps of the method."""
