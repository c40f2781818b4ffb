"""What a pack of stresses found, for scripts, for a workbook and for a page."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ownfunds.model.board.situation import FIGURES
from ownfunds.model.board.stress import testing
from ownfunds.model.board.stress.testing import StressOutcome, StressTest
from ownfunds.model.findings import Finding
from ownfunds.tasks.board.publishing import FORMATS, LABELS, BoardResult
from ownfunds.tasks.export.listings import Listing
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.report.page import GREEN, INK, ORANGE, Unit, embed, label, panels, render_page
from ownfunds.tasks.runtime.steps import step

run_pack = step("Calculate each stress, and find its limit")(testing.run_pack)


@dataclass(frozen=True)
class StressRun(BoardResult):
    test: StressTest
    limit: float
    precision: float

    @property
    def remarks(self) -> list[Finding]:
        notes, wanted = super().remarks, self.precision or np.inf
        if noisy := [x["name"] for x in self.rows if x["change"]["solvency_ratio_se"] > wanted]:
            cause = (
                "With all the study's paths, the ratio's change is still less precise than asked "
                f"for: {', '.join(noisy)}. Raise `budget`."
            )
            notes.append(Finding("change-noise", cause))
        return notes

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [self._row(outcome) for outcome in self.test.outcomes]

    def _row(self, outcome: StressOutcome) -> dict[str, Any]:
        stress, breach, left = outcome.stress, outcome.breach, outcome.surrenders
        at_limit = breach and stress.times(breach.size)
        return {
            "name": stress.name,
            "description": str(stress),
            "moves": stress.moves,
            **outcome.solvency.levels(),
            "change": outcome.solvency.since(self.test.today),
            "symmetric_adjustment": outcome.symmetric_adjustment,
            "surrenders": left
            and {"paid": left.paid, "from_cash": left.from_cash, **vars(left.sale)},
            "breach": {
                "size": breach.size,
                "description": str(at_limit),
                "moves": at_limit.moves,
                **breach.solvency.levels(),
            }
            if breach and at_limit
            else None,
            "searched": {
                "size": outcome.searched,
                "description": str(stress.times(outcome.searched)),
            },
        }

    def figures(self) -> dict[str, Any]:
        found = {"limit": self.limit, "stresses": self.rows}
        return self.test.today.levels() | found | self.setup.summary()

    def listings(self) -> list[Listing]:
        rows, today, named = self.rows, self.test.today.levels(), [("Stress", "text")]
        levels = [(LABELS[name], FORMATS[name]) for name in FIGURES]
        changes = [(f"{LABELS[x]}: {how}", FORMATS[x]) for x in FIGURES for how in ("change", "±")]
        stresses = [["Today", "", *(today[name] for name in FIGURES), *[None] * len(changes)]]
        limits, sales = [], []
        for row in rows:
            moved = (row["change"][name + end] for name in FIGURES for end in ("", "_se"))
            stresses.append([row["name"], row["description"], *(row[x] for x in FIGURES), *moved])
            end, reached = row["breach"] or row["searched"], "yes" if row["breach"] else "no"
            there = (end["description"], end["size"], end.get("solvency_ratio"))
            limits.append([row["name"], self.limit, reached, *there])
            if left := row["surrenders"]:
                sales += [
                    [row["name"], x, sold, left["gains"][x]] for x, sold in left["sold"].items()
                ]
        at_limit = [("Limit", "share"), ("Reached", "number"), ("At, or searched to", "text")]
        sold = [("Class", "text"), ("Sold", "amount"), ("Gain realised", "amount")]
        return [
            Listing("Stresses", [*named, ("Moves", "text"), *levels, *changes], stresses),
            Listing("Limits", [*named, *at_limit, ("Multiple", "number"), levels[-1]], limits),
            Listing("Sales", [*named, *sold], sales),
        ]


@step("Write the report")
def render(run: StressRun) -> str:
    unit, rows = Unit.suited_to(run.setup.inputs.fund.assets), run.rows
    return render_page(
        __file__,
        "stress.html",
        unit,
        run=run,
        today=run.test.today.levels(),
        rows=rows,
        figure=_bars(rows),
        **fund_sections(run.setup, unit, ["own_funds", "standard_formula"]),
    )


def _bars(rows: list[dict[str, Any]]) -> str:
    ordered = sorted(rows, key=lambda row: -row["change"]["solvency_ratio"])
    points = [100 * row["change"]["solvency_ratio"] for row in ordered]
    figure, (axis,) = panels(1, 1, 1 + 0.22 * len(rows), fitted=True)
    bars = axis.barh(range(len(rows)), points, color=[ORANGE if x < 0 else GREEN for x in points])
    axis.set_yticks(range(len(rows)), [row["name"][:40] for row in ordered], parse_math=False)
    axis.bar_label(bars, fmt="{:+z.1f}", fontsize=8, color=INK, padding=3)
    axis.use_sticky_edges = False
    axis.margins(0.08, 0.02)
    axis.grid(axis="y", visible=False)
    label(axis, "Change in the solvency ratio", x="points")
    return embed(figure)
