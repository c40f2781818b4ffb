"""Everything that one run of `fit` found."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ownfunds.data_contracts.outside.files import FitSettings, OutsideFiles
from ownfunds.model.analysis.risks import Analysis
from ownfunds.model.capital.local_correction import LocalCorrection
from ownfunds.model.capital.outside import OutsideData
from ownfunds.model.capital.scr import Capital
from ownfunds.model.findings import Finding
from ownfunds.model.proxy.gates import Gate
from ownfunds.model.proxy.outside_validation import GIVEN, HELD_OUT
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.validation import Validation
from ownfunds.tasks.results.documents import proxy_documents
from ownfunds.tasks.results.result import Registration, Result
from ownfunds.tasks.results.summaries import (
    summarise_analysis,
    summarise_capital,
    summarise_methods,
    summarise_validation,
)

#: Precise points are near the quantile if the middle one's probability lies between these.
NEAR_ENOUGH = (0.001, 0.025)


@dataclass(frozen=True)
class OutsideFit(Result):
    name: str
    files: OutsideFiles
    hashes: dict[str, str]
    settings: FitSettings
    #: As the user gave them.
    own_funds: float | None
    discount: float
    data: OutsideData
    proxy: Proxy
    validation: Validation
    local: LocalCorrection | None
    capital: Capital | None
    analysis: Analysis | None

    @property
    def gates(self) -> Sequence[Gate]:
        return self.validation.gates

    @property
    def outside_domain(self) -> list[str]:
        """The reference points that the proxy extrapolates to."""
        references = self.validation.references
        rows = ~self.proxy.domain.contains(references.points)
        pairs = zip(references.kinds[rows], references.labels[rows], strict=True)
        return [f"{kind} {label}" for kind, label in pairs]

    @property
    def remarks(self) -> list[Finding]:
        notes = [*self.data.notes, *self._about_validation(), *self._about_capital()]
        if self.local and not self.local.is_normal:
            cause = (
                "The metamodel's residuals failed the normality test, so the correction is less "
                "sure than its standard error says."
            )
            notes.append(Finding("residuals-not-normal", cause))
        return notes

    def _about_validation(self) -> list[Finding]:
        notes, first = [], next(iter(self.proxy.targets))
        if held := self.data.references.get(HELD_OUT):
            cause = (
                f"No validation files were given, so {len(held.points):,} of the "
                f"{len(self.data.every_point):,} points were held out of the fit to validate it."
            )
            notes.append(Finding("held-out", cause))
            if first not in held.errors:
                cause = (
                    "The held-out values have no standard errors. What a second fit cannot explain "
                    "was taken for noise, so the RMSE net of noise is a lower bound. Validate on "
                    "precise points before you rely on this proxy."
                )
                notes.append(Finding("no-standard-errors", cause))
        elif first not in self.data.references[GIVEN].errors:
            cause = "The validation values have no standard errors, and were taken as exact."
            notes.append(Finding("no-standard-errors", cause))
        if outside := self.outside_domain:
            cause = (
                f"Reference points outside the fitted domain, which count like the others: "
                f"{len(outside):,} ({', '.join(outside[:8])}{'...' * (len(outside) > 8)})."
            )
            notes.append(Finding("points-outside-domain", cause))
        return notes

    def _about_capital(self) -> list[Finding]:
        if self.capital is None:
            unused = "There is no SCR without --real-world draws, or laws in --factors."
            return [Finding("no-scr", unused)] if self.own_funds is not None else []
        notes, drawn = [], self.capital.distribution
        if self.own_funds is None:
            cause = (
                "Today's own funds were read off the proxy, with every factor at zero. "
                "Give --own-funds if that is not your base scenario."
            )
            notes.append(Finding("own-funds-from-proxy", cause))
        if self.local is None:
            cause = (
                "With no precise values near the quantile (--quantile-inputs), the SCR is the "
                "proxy's alone, and its error is judged from the fitting points. For a surer "
                "figure, value the points of `design --kind quantile` and fit again."
            )
            notes.append(Finding("no-quantile-points", cause))
        else:
            level = np.interp(np.median(self.local.sample.proxy), drawn.values, drawn.levels)
            if not NEAR_ENOUGH[0] <= level <= NEAR_ENOUGH[1]:
                cause = (
                    f"The points for the metamodel lie around the proxy's {level:.2%} quantile, "
                    "not the 0.5% one. Its correction may not hold there."
                )
                notes.append(Finding("quantile-points-far", cause))
        return notes + drawn.findings

    def figures(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "factors": list(self.proxy.factors),
            "targets": list(self.proxy.targets),
            "fitting_points": len(self.data.fitting.points),
            "second_round_points": len(self.data.lessons.points) if self.data.lessons else 0,
            "method": self.settings.proxy.method,
            "methods": summarise_methods(self.proxy),
            "validation": {
                **summarise_validation(self.validation),
                "held_out": HELD_OUT in self.data.references,
                "scale": self.validation.scale,
                "outside_domain": len(self.outside_domain),
            },
        }
        if self.capital and self.analysis:
            found |= {"nav": self.capital.opening, **summarise_capital(self.capital)}
            found |= {"analysis": summarise_analysis(self.analysis), "metamodel": None}
        if local := self.local:
            found["metamodel"] = {
                "points": len(local.sample.proxy),
                "normal": local.is_normal,
                "normality_p_value": local.normality,
                "mean": local.metamodel.means[0],
                "deviation": np.exp(local.metamodel.log_deviations[0]),
                "bias_before": local.bias_before,
                "bias_after": local.bias_after,
                "bias_se": local.bias_se,
            }
        elif self.capital:
            found["scr_metamodel"] = None
        return found

    def registration(self) -> Registration:
        metamodel = self.local.metamodel if self.local else None
        documents = proxy_documents(self.proxy, self.validation, metamodel, self.analysis)
        options = {"name": self.name, "own_funds": self.own_funds, "discount": self.discount}
        settings = options | asdict(self.settings)
        return Registration(self.proxy, settings, self.files.given(), self.hashes, documents)
