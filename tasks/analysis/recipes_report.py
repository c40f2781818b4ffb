"""The report that compares the twenty polynomial recipes."""

import numpy as np

from ownfunds.tasks.analysis.recipes import RecipeScores
from ownfunds.tasks.report.page import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Unit,
    embed,
    label,
    panels,
    render_page,
)

_PANELS = {"net_rmse": "RMSE net of noise", "max_error": "Largest error", "terms": "Terms"}


def render_comparison(name: str, comparison: RecipeScores) -> str:
    unit = Unit.suited_to(comparison.scale)
    figure = _figure(comparison, unit)
    return render_page(__file__, "recipes.html", unit, name=name, figure=figure, **vars(comparison))


def _figure(comparison: RecipeScores, unit: Unit) -> str:
    rows = comparison.rows
    bases, selections = (
        list(dict.fromkeys(r[key] for r in rows)) for key in ("basis", "selection")
    )
    figure, axes = panels(1, len(_PANELS), 3.6, fitted=True, sharey=True)
    places, colours = np.arange(len(bases)), (GREY, BLUE, GREEN, ORANGE)
    for (key, title), axis in zip(_PANELS.items(), axes, strict=True):
        size = 1.0 if key == "terms" else unit.size
        for index, (selection, colour) in enumerate(zip(selections, colours, strict=True)):
            figures = [row[key] / size for row in rows if row["selection"] == selection]
            axis.barh(places + 0.2 * index - 0.3, figures, 0.19, color=colour, label=selection)
        label(axis, title, "" if key == "terms" else unit.name)
    axes[0].set_yticks(places, bases)
    axes[0].invert_yaxis()
    entries = axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False, fontsize=8.5)
    return embed(figure)
