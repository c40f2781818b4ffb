"""The study's `analysis` keys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnalysisSettings:
    """What is read off a fitted proxy for the report."""
