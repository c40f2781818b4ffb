"""Numerics alone: no files, no Prefect, no MLflow."""
