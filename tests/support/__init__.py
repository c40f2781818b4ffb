"""Builders and the oracle that the tests share."""
