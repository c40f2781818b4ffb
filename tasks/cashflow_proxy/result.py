"""A trained cash-flow proxy with its evidence: as plain keys, and as what is registered."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ownfunds.data_contracts.outside.cashflow_files import OutsideFlows
from ownfunds.model.arrays import Floats
from ownfunds.model.cashflow_proxy.assessment import Sweep
from ownfunds.model.cashflow_proxy.capital import SIDES, ComparedCapital, relative_gap
from ownfunds.model.cashflow_proxy.settings import CashflowSettings
from ownfunds.model.cashflow_proxy.training import Learning
from ownfunds.model.cashflow_proxy.validation import ComparedRuns
from ownfunds.model.findings import Finding
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.gates import Gate, build_gates
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.recurrent.function import TARGET, Recurrent
from ownfunds.model.proxy.recurrent.predictor import SITUATION
from ownfunds.model.standard_formula.aggregation import Modules
from ownfunds.tasks.fund.result import study_registration
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.results.result import Registration, Result
from ownfunds.tasks.results.summaries import summarise_gates


@dataclass(frozen=True)
class OnEngine:
    """The evidence that only the engine can give."""

    setup: Setup
    sweeps: dict[str, Sweep]
    rising_rates: ComparedRuns
    #: Today's, then after each year of rising rates.
    capital: list[ComparedCapital]
    certain_table: str


@dataclass(frozen=True)
class OnFiles:
    data: OutsideFlows
    files: dict[str, str]
    hashes: dict[str, str]
    #: The study keys that were used.
    keys: dict[str, Any]


@dataclass(frozen=True)
class CashflowRun(Result):
    name: str
    settings: CashflowSettings
    function: Recurrent
    learning: Learning
    validation: ComparedRuns
    source: OnEngine | OnFiles

    @property
    def proxy(self) -> Proxy:
        network = self.function.network
        names = network.encoding.shocks
        domain = Domain(network.low[: len(names)], network.high[: len(names)])
        return Proxy(names, {TARGET: self.function}, domain)

    @property
    def gates(self) -> list[Gate]:
        limits = self.settings.validation
        if isinstance(self.source, OnFiles):
            advice = "Give more runs, on more curves, or raise cashflow.steps."
            return self.validation.gates(limits, advice)
        advice, today = "Raise cashflow.steps, then cashflow.units.", self.source.capital[0]
        gates = self.validation.gates(limits, advice)
        criteria = {
            f"Error on today's {name}": (abs(relative_gap(modules.bscr)), limits.max_bscr_error)
            for name, modules in (("BSCR", today.gross), ("net BSCR", today.net))
        }
        return gates + build_gates(criteria, 1.0, advice)

    @property
    def failures(self) -> list[str]:
        earlier = self.source.setup.failures if isinstance(self.source, OnEngine) else []
        return earlier + super().failures

    @property
    def remarks(self) -> list[Finding]:
        source, outside = self.source, int((~self.validation.in_domain).sum())
        notes = [*(source.data.warnings if isinstance(source, OnFiles) else source.setup.findings)]
        if outside:
            cause = f"Validation runs that reach beyond what training spanned: {outside}."
            notes.append(Finding("runs-outside-domain", cause))
        if isinstance(source, OnEngine):
            points = source.setup.inputs.fund.portfolio.model_points
            if points.start.any():
                cause = (
                    "The study's new business sets only the mix of the euro savings that are sold: "
                    "volumes are an input of the proxy, and other products are not sold."
                )
                notes.append(Finding("new-business-mix", cause))
        return notes

    def figures(self) -> dict[str, Any]:
        runs = self.validation
        later = runs.situation[-len(SITUATION)] > 0
        parts = {"today": runs.take(~later), "later": runs.take(later)}
        return {
            "validation": {
                **summarise_gates(self.gates),
                **_errors(runs),
                **{name: _errors(part) if len(part.run) else None for name, part in parts.items()},
            },
            "training": {
                "cell": self.settings.cell,
                "units": self.settings.units,
                "steps": self.learning.taken,
                "loss": self.learning.training[-1],
                "held_out_loss": self.learning.held_out[-1],
            },
            "shocks": list(self.proxy.factors),
            **(_engine_summary(self.source) if isinstance(self.source, OnEngine) else {}),
        }

    def registration(self) -> Registration:
        source, documents = self.source, {"runs.csv": self._runs_table()}
        documents["learning.csv"] = _csv(pd.DataFrame(vars(self.learning)))
        if isinstance(source, OnEngine):
            documents["validation.csv"] = source.certain_table
            return study_registration(source.setup, self.proxy, documents)
        given = (source.keys, source.files, source.hashes)
        return Registration(self.proxy, *given, documents, source.data.checks)

    def _runs_table(self) -> str:
        runs, source = self.validation, self.source
        table = pd.DataFrame(runs.situation.T, columns=[*self.proxy.factors, *SITUATION])
        labels = np.array(source.data.runs)[runs.run] if isinstance(source, OnFiles) else runs.run
        table.insert(0, "run", labels)
        model, proxy = runs.best_estimate
        return _csv(table.assign(best_estimate=model, best_estimate_proxy=proxy, error=runs.errors))


def _csv(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, lineterminator="\n")


def _errors(runs: ComparedRuns) -> dict[str, Any]:
    return {
        "be_rmse": runs.rmse,
        "be_max_error": runs.max_error,
        "be_bias": runs.errors.mean(),
        "runs": len(runs.run),
        "paths": runs.paths.sum(),
    }


def _pair(amounts: Floats) -> dict[str, float]:
    return {**dict(zip(SIDES, amounts, strict=True)), "error": relative_gap(amounts)}


def _modules(modules: Modules) -> dict[str, Any]:
    return {
        "market": {name: _pair(amounts) for name, amounts in modules.market.items()},
        "life": {name: _pair(amounts) for name, amounts in modules.life.items()},
        "bscr": _pair(modules.bscr),
    }


def _engine_summary(source: OnEngine) -> dict[str, Any]:
    today = source.capital[0]
    return {
        "standard_formula": {
            **_modules(today.gross),
            "net": _modules(today.net),
            "scr_before_tax": _pair(today.scr_before_tax),
        },
        "rising_rates": [
            {
                "year": capital.year,
                "best_estimate": _pair(source.rising_rates.best_estimate[:, capital.year]),
                "bscr": _pair(capital.gross.bscr),
                "net_bscr": _pair(capital.net.bscr),
                "scr_before_tax": _pair(capital.scr_before_tax),
            }
            for capital in source.capital
        ],
        **source.setup.summary(),
    }
