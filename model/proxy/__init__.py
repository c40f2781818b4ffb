"""Designs, proxies and their validation."""
