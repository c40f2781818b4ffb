"""What the multi-year ORSA found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ownfunds.model.orsa.business_plan import stress_paths
from ownfunds.model.orsa.needs import Trajectories, capital_needs
from ownfunds.model.orsa.settings import OrsaSettings
from ownfunds.model.orsa.yearly_fits import YearFit
from ownfunds.model.orsa.yearly_proxies import as_one_proxy, trajectories
from ownfunds.model.proxy.gates import Gate
from ownfunds.model.proxy.validation import Validation
from ownfunds.model.standard_formula.aggregation import Requirement
from ownfunds.model.standard_formula.calculation import estimate, standard_error
from ownfunds.tasks.fund.result import FundResult, study_registration
from ownfunds.tasks.results.result import Registration
from ownfunds.tasks.results.summaries import summarise_validation

LEVELS = (0.005, 0.05, 0.15, 0.25, 0.5, 0.75, 0.85, 0.95, 0.995)


@dataclass(frozen=True)
class Orsa(FundResult):
    #: The year of the rules at each date, from today.
    rules: list[int]
    today: Requirement
    years: list[YearFit]
    stresses: Trajectories
    validation: Validation

    @property
    def settings(self) -> OrsaSettings:
        return self.setup.study.orsa

    @property
    def paths(self) -> Trajectories:
        return trajectories(self.years, slice(self.settings.outer_paths))

    @property
    def gates(self) -> Sequence[Gate]:
        return self.validation.gates

    def figures(self) -> dict[str, Any]:
        settings, today, stresses = self.settings, self.today, self.stresses
        own_funds = estimate(today.own_funds)
        levels = (settings.confidence, settings.min_ratio, settings.ratio_confidence)
        needs = capital_needs(own_funds, self.paths, stresses, *levels)
        names = stress_paths(settings)
        series = {
            "own_funds": stresses.own_funds,
            "scr": stresses.scr,
            "solvency_ratio": stresses.ratio,
        }
        return {
            "own_funds": own_funds,
            "scr": estimate(today.scr),
            "scr_se": standard_error(today.scr),
            "solvency_ratio": estimate(today.solvency_ratio),
            "needs": needs,
            "to_add": {name: need - own_funds for name, need in needs.items()},
            "years": [self._year(year) for year in range(settings.years)],
            "stresses": {
                name: {key: values[row] for key, values in series.items()}
                for row, name in enumerate(names)
            },
            "validation": summarise_validation(self.validation),
        }

    def _year(self, index: int) -> dict[str, Any]:
        paths = self.paths
        series = {"own_funds": paths.own_funds, "scr": paths.scr, "solvency_ratio": paths.ratio}
        breached = paths.shortfall(self.settings.min_ratio)[:, : index + 1] > 0
        return {
            "year": index + 1,
            "rules": self.rules[index + 1],
            **{
                name: dict(
                    zip(map(str, LEVELS), np.nanquantile(values[:, index], LEVELS), strict=True)
                )
                for name, values in series.items()
            },
            "breach_probability": breached[:, -1].mean(),
            "breach_by_then": breached.any(axis=1).mean(),
            "ruin_probability": (paths.own_funds[:, index] < 0).mean(),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """The joint paths."""
        paths, (count, years) = self.paths, self.paths.scr.shape
        series = {
            "own_funds": paths.own_funds,
            "scr": paths.scr,
            "solvency_ratio": paths.ratio,
            "discount": paths.discount,
        }
        table = pd.DataFrame(
            {
                "scenario": np.repeat(np.arange(1, count + 1), years),
                "year": np.tile(np.arange(1, years + 1), count),
                **{name: values.ravel() for name, values in series.items()},
            }
        )
        return {"paths": table}

    def registration(self) -> Registration:
        return study_registration(self.setup, as_one_proxy(self.years))
