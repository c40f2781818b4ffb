"""Validation of a proxy for the standard formula, on the two figures that make the ratio."""

from collections.abc import Sequence

import numpy as np

from ownfunds.model.arrays import Floats, Texts
from ownfunds.model.proxy.validation import Gate, References, Validation, measure_errors
from ownfunds.model.solvency.aggregation import Requirement
from ownfunds.model.solvency.standard_formula import estimate, standard_error

FIGURES = {"own_funds": "Own funds", "scr": "SCR"}


def references_from(points: Floats, kinds: Texts, results: Sequence[Requirement]) -> References:
    """From one full calculation at each point, as jackknife arrays."""
    values, errors = (
        {name: np.array([read(getattr(result, name)) for result in results]) for name in FIGURES}
        for read in (estimate, standard_error)
    )
    return References(points, kinds, np.full(len(points), ""), values, errors)


def judge_figures(
    references: References, predictions: dict[str, Floats], scr: float, limit: float, advice: str
) -> Validation:
    """Each figure's RMSE, net of the references' noise, must be at most `limit` x today's SCR."""
    errors = measure_errors(predictions, references)
    scale = 1 / scr if scr > 0 else float("inf")
    gates = [
        Gate(f"{title}: RMSE net of noise", errors[name]["all"].net_rmse * scale, limit, advice)
        for name, title in FIGURES.items()
    ]
    detectable = max(2 * errors[name]["all"].net_mse_se for name in FIGURES) ** 0.5 * scale
    noisy = "The references are too noisy to tell. Raise `budget`."
    gates.append(Gate("Smallest RMSE that the references can detect", detectable, limit, noisy))
    return Validation(references, predictions, errors, scr, tuple(gates))
