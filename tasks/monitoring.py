"""The steps that turn index levels into a solvency ratio by date, and call for recalibration."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.indices import Indices
from ownfunds.data_contracts.regulation import load_regulation
from ownfunds.data_contracts.study import Study
from ownfunds.model.arrays import Flags, Floats
from ownfunds.model.solvency import monitoring
from ownfunds.model.solvency.aggregation import Business, Requirement
from ownfunds.model.solvency.monitor_proxy import FullCalculation, Monitor
from ownfunds.model.solvency.monitor_settings import INDICES
from ownfunds.model.solvency.settings import StandardFormulaSettings
from ownfunds.model.solvency.standard_formula import estimate, standard_error
from ownfunds.tasks.champion import Champion
from ownfunds.tasks.steps import step

#: Beside the fund's own keys, those that a monitoring proxy depends on.
FITTED_KEYS = ("standard_formula", "monitor.frozen", "monitor.ranges")
FIGURES = ("own_funds", "scr", "solvency_ratio")


@dataclass(frozen=True)
class Monitoring:
    study: Study
    champion: Champion
    indices: Indices
    moves: Floats
    in_domain: Flags
    needed: Requirement
    #: NaN at a date outside the domain, like `attribution`, which is (dates, indices).
    average: Floats
    attribution: Floats
    #: From the last date inside the domain: the likeliest breaching move, and its size.
    breach: tuple[Floats, float] | None
    changed: list[str]
    backtests: tuple[dict[str, Any], ...] = ()

    @property
    def last_valid(self) -> int:
        return int(np.flatnonzero(self.in_domain)[-1])

    @property
    def reasons(self) -> list[str]:
        """Why the proxy should be recalibrated; none if it need not be."""
        settings, dates, reasons = self.study.monitor, self.indices.dates, []
        if not self.in_domain.all():
            first, domain = int(self.in_domain.argmin()), self.champion.proxy.domain
            moves = zip(INDICES, self.moves[first], domain.low, domain.high, strict=True)
            beyond = [
                f"{name} had moved by {move:+.2%}, outside {low:+.2%} to {high:+.2%}"
                for name, move, low, high in moves
                if not low <= move <= high
            ]
            reasons.append(
                f"The markets left the fitted domain on {dates[first]}: {'; '.join(beyond)}."
            )
        if (age := int(self.indices.days[-1])) > settings.max_age_days:
            reasons.append(
                f"The proxy is too old: {age} days, for a limit of {settings.max_age_days}."
            )
        if self.changed:
            reasons.append(
                f"The fund's inputs have changed since it was fitted: {', '.join(self.changed)}."
            )
        ratio = self.needed.solvency_ratio[self.last_valid]
        if not ratio > settings.min_ratio + settings.margin:
            where = "near" if ratio > settings.min_ratio else "past"
            reasons.append(
                f"The ratio, {ratio:.1%} on {dates[self.last_valid]}, is {where} the limit of "
                f"{settings.min_ratio:.0%}."
            )
        return reasons

    @property
    def warnings(self) -> list[str]:
        indices, valued = self.indices, self.champion.settings["valuation_date"]
        notes = [f"{indices.label}: not used: {', '.join(indices.unused)}."] * bool(indices.unused)
        if str(indices.dates[0]) != valued:
            notes.append(
                f"Moves are measured from the first row, {indices.dates[0]}, but the fund is "
                f"valued at {valued}."
            )
        return notes

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "date": day,
                **{name: getattr(self.needed, name)[row] for name in FIGURES},
                "in_domain": self.in_domain[row],
                "moving_average": self.average[row],
                "attribution": dict(zip(INDICES, self.attribution[row], strict=True)),
            }
            for row, day in enumerate(self.indices.dates)
        ]

    def summary(self) -> dict[str, Any]:
        breach = self.breach and {
            "from": self.indices.dates[self.last_valid],
            "move": dict(zip(INDICES, self.breach[0], strict=True)),
            "deviations": self.breach[1],
        }
        return {
            "passed": True,
            "failures": [],
            "warnings": self.warnings,
            "dates": self.rows(),
            "recalibrate": bool(self.reasons),
            "reasons": self.reasons,
            "min_ratio": self.study.monitor.min_ratio,
            "breach": breach,
            "frozen": self.champion.settings["monitor"]["frozen"],
            "backtests": self.backtests,
            "proxy": {"name": self.champion.name, "version": self.champion.version},
        }


def stored_monitor(champion: Champion) -> Monitor:
    """With the rules and settings that it was fitted under."""
    stored, settings = champion.summary["monitoring"], champion.settings["standard_formula"]
    rules = load_regulation(stored["rules"])
    return Monitor(
        champion.proxy, Business(**stored["business"]), rules, StandardFormulaSettings(**settings)
    )


@step("Follow the indices", cached=False)
def follow_indices(
    study: Study, hashes: dict[str, str], champion: Champion, indices: Indices
) -> Monitoring:
    monitor, settings = stored_monitor(champion), study.monitor
    moves = monitoring.changes(indices.levels, indices.levels[0])
    domain = champion.proxy.domain
    moves = np.where(np.isclose(moves, domain.low), domain.low, moves)  # an edge, but for rounding
    moves = np.where(np.isclose(moves, domain.high), domain.high, moves)
    inside, needed = domain.contains(moves), monitor.requirement(moves)
    valid, covariance = (
        np.where(inside, 1.0, np.nan),
        np.array(champion.summary["monitoring"]["covariance"]),
    )
    return Monitoring(
        study=study,
        champion=champion,
        indices=indices,
        moves=moves,
        in_domain=inside,
        needed=needed,
        average=monitoring.moving_average(
            indices.days, valid * needed.solvency_ratio, settings.average_days
        ),
        attribution=valid[:, None] * monitoring.attribute(monitor, moves),
        breach=monitoring.nearest_breach(
            monitor, covariance, moves[inside][-1], settings.min_ratio
        ),
        changed=champion.changes(study, hashes, FITTED_KEYS),
    )


def rows_of(indices: Indices, days: list[str]) -> list[int]:
    known = {str(day): row for row, day in enumerate(indices.dates)}
    if missing := [day for day in days if day not in known]:
        example = indices.dates[-1]
        raise refuse(
            indices.label, f"--backtest {missing[0]} is not one of its dates, such as {example}."
        )
    return [known[day] for day in days]


@step("Back-test a date")
def calculate_in_full(full: FullCalculation, move: Floats, paths: int) -> Requirement:
    return full.requirement(move, paths, "back-test")


def with_backtest(run: Monitoring, row: int, full: Requirement) -> Monitoring:
    day: date = run.indices.dates[row]
    compared = {
        name: {
            "proxy": getattr(run.needed, name)[row],
            "full": estimate(getattr(full, name)),
            "full_se": standard_error(getattr(full, name)),
        }
        for name in FIGURES
    }
    test = {"date": day, "in_domain": run.in_domain[row], **compared}
    return replace(run, backtests=(*run.backtests, test))


@step("Write the report", cached=False)
def render_report(run: Monitoring) -> str:
    from ownfunds.tasks.report.monitoring import render  # Matplotlib is slow to import

    return render(run)
