"""An analysis of change, for scripts, for a workbook and for a page."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from ownfunds.model.board.explain.causes import CAUSES
from ownfunds.model.board.explain.prediction import Prediction
from ownfunds.model.board.explain.walk import Route, Walk
from ownfunds.model.board.situation import FIGURES, Solvency
from ownfunds.model.findings import Finding
from ownfunds.model.standard_formula.calculation import estimate
from ownfunds.tasks.board.closings import Closing
from ownfunds.tasks.board.publishing import FORMATS, LABELS, BoardResult
from ownfunds.tasks.export.listings import Listing
from ownfunds.tasks.report import page
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.runtime.steps import step

#: Assets that nothing accounts for are pointed out beyond this share of the closing SCR.
TOLERATED = 0.01


@dataclass(frozen=True)
class Explanation(BoardResult):
    """`setup` is the later closing's."""

    old: Closing
    label: str
    route: Route
    walk: Walk
    prediction: Prediction | None
    #: Where the version keeps that test.
    logged: str | None

    @property
    def failures(self) -> list[str]:
        return [f"At the opening: {x}" for x in self.old.setup.failures] + super().failures

    @property
    def remarks(self) -> list[Finding]:
        notes, gap = super().remarks, self.route.unreconciled_assets
        earlier = [found for found in self.old.setup.findings if found not in notes]
        notes += [replace(found, cause=f"At the opening, {found.cause}") for found in earlier]
        if abs(gap) > TOLERATED * estimate(self.walk.closing.requirement.scr):
            cause = (
                f"The closing assets differ by {gap:+,.0f} from what the expected flows, the "
                "markets and the reserves account for. That is counted in experience. If it is "
                "a dividend or new capital, give --capital; if a price, --equity or --property."
            )
            notes.append(Finding("assets-not-reconciled", cause))
        if self.prediction and not self.prediction.in_domain:
            cause = f"The markets have moved out of the domain of {self.old.version}."
            notes.append(Finding("moved-out-of-domain", cause))
        return notes

    @property
    def waterfalls(self) -> dict[str, dict[str, Any]]:
        walk = self.walk
        ends = [Solvency.of(each) for each in (walk.opening, *walk.stages.values(), walk.closing)]
        *steps, rest = (after.since(before) for before, after in pairwise(ends))
        levels = {"opening": ends[0].levels(), "closing": ends[-1].levels()}
        return {
            x: {
                **{end + se: at[x + se] for end, at in levels.items() for se in ("", "_se")},
                "steps": [
                    {"name": name, "label": CAUSES[name], "change": by[x], "se": by[f"{x}_se"]}
                    for name, by in zip(walk.stages, steps, strict=True)
                ],
                "unexplained": rest[x],
            }
            for x in FIGURES
        }

    @property
    def proxy_test(self) -> dict[str, Any] | None:
        if self.prediction is None:
            return None
        total = self.prediction.changes["total"]
        error = (total["predicted"] - total["true"]) / estimate(self.walk.opening.requirement.scr)
        return {
            "version": self.old.version,
            **total,
            "error_over_scr": error,
            **vars(self.prediction),
        }

    def figures(self) -> dict[str, Any]:
        test = self.proxy_test
        return {
            "old": {"name": self.old.label, "valuation_date": self.old.setup.study.valuation_date},
            "new": {"name": self.label, "valuation_date": self.setup.study.valuation_date},
            **self.waterfalls,
            "surprises": self.route.surprises,
            "new_business": self.route.new_business,
            "unreconciled_assets": self.route.unreconciled_assets,
            "proxy_test": test and test | {"logged": self.logged},
        }

    def listings(self) -> list[Listing]:
        falls = self.waterfalls.values()

        def level(end: str) -> list[Any]:
            return [end.title(), *(fall.get(end + se) for fall in falls for se in ("", "_se"))]

        steps = [
            [label, *(fall["steps"][at][key] for fall in falls for key in ("change", "se"))]
            for at, label in enumerate(CAUSES.values())
        ]
        columns = [(heading, FORMATS[x]) for x in FIGURES for heading in (LABELS[x], "±")]
        rows = [level("opening"), *steps, level("unexplained"), level("closing")]
        sheets = [Listing("Analysis of change", [("Step", "text"), *columns], rows)]
        if self.prediction:
            columns = [("Step", "text"), *((x, "amount") for x in ("Predicted", "True", "±"))]
            rows = [[x.title(), *found.values()] for x, found in self.prediction.changes.items()]
            sheets.append(Listing("Proxy test", columns, rows))
        return sheets


def render_section(run: Explanation | None, reason: str = "") -> str:
    """The analysis alone, for another report; or the `reason` why there is none."""
    unit = page.Unit.suited_to(run.setup.inputs.fund.assets if run else 0.0)
    found = run.figures() if run else None
    shown: dict[str, Any] = {
        "found": found,
        "figure": found and _waterfalls(found, unit),
        "reason": reason,
    }
    return Markup(page.render_page(__file__, "change.html", unit, **shown))


@step("Write the report")
def render(run: Explanation) -> str:
    unit = page.Unit.suited_to(run.setup.inputs.fund.assets)
    sections = fund_sections(run.setup, unit, ["own_funds", "standard_formula"])
    change = render_section(run)
    return page.render_page(__file__, "explain.html", unit, run=run, change=change, **sections)


def _waterfalls(found: dict[str, Any], unit: page.Unit) -> str:
    """The axis does not start at zero, so the two ends are marks and not bars."""
    figure, axes = page.panels(3, 1, 2.3, fitted=True, sharex=True)
    names = ["Opening", *CAUSES.values(), "Unexplained", "Closing"]
    for axis, key in zip(axes, FIGURES, strict=True):
        fall, size = found[key], 0.01 if key == "solvency_ratio" else unit.size
        changes = np.array([*(x["change"] for x in fall["steps"]), fall["unexplained"]]) / size
        levels = fall["opening"] / size + np.append(0, np.cumsum(changes))
        good = changes < 0 if key == "scr" else changes > 0
        places, colours = np.arange(1, len(levels)), np.where(good, page.GREEN, page.ORANGE)
        axis.bar(places, changes, 0.6, levels[:-1], color=colours)
        axis.hlines(levels, np.append(0, places), np.append(places, len(levels)), page.GREY, lw=0.6)
        axis.plot([0, len(levels)], levels[[0, -1]], "s", color=page.INK)
        texts = [f"{levels[0]:,.1f}", *(f"{x:+z,.1f}" for x in changes), f"{levels[-1]:,.1f}"]
        tops = [levels[0], *np.maximum(levels[:-1], levels[1:]), levels[-1]]
        for place, (text, top) in enumerate(zip(texts, tops, strict=True)):
            axis.annotate(
                text, (place, top), (0, 5), textcoords="offset points", ha="center", size=8
            )
        axis.use_sticky_edges = False
        axis.margins(0.03, 0.18)
        axis.grid(axis="x", visible=False)
        page.label(axis, LABELS[key], y="%" if key == "solvency_ratio" else unit.name)
    axes[-1].set_xticks(range(len(names)), [name.replace(" ", "\n", 1) for name in names], size=7)
    return page.embed(figure)
