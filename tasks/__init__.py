"""Prefect tasks, their cache, the MLflow registry and the reports."""
