"""Proxy versions in MLflow."""
