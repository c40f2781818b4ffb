"""Figures of the analyses: the capital by factor, and surfaces."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from ownfunds.model.analysis.risks import Analysis
from ownfunds.tasks.report.page import BLUE, INK, ORANGE, Unit, embed, label, panels
from ownfunds.tasks.results.wording import readable


def analysis_figures(
    analysis: Analysis, unit: Unit, percent: bool, measured: str = "Own funds"
) -> dict[str, str]:
    """`percent` says that the factors are the engine's, which read as percentages."""
    surfaces = _surfaces(analysis, unit, percent, measured) if analysis.surfaces else ""
    return {"attribution": _attribution(analysis, unit, percent), "surfaces": surfaces}


def _attribution(analysis: Analysis, unit: Unit, percent: bool) -> str:
    named = readable if percent else str
    found, count = analysis.attribution, len(analysis.factors)
    order, rows = np.argsort(found.standalone), np.arange(count)
    figure, (axis,) = panels(1, 1, 1.0 + 0.24 * count, fitted=True)
    axis.barh(rows + 0.2, found.standalone[order] / unit.size, 0.4, color=BLUE, label="alone")
    parts = found.contributions[order] / unit.size
    axis.barh(rows - 0.2, parts, 0.4, color=ORANGE, label="part of the total")
    axis.set_yticks(rows, [named(analysis.factors[index]) for index in order], parse_math=False)
    axis.legend(frameon=False, fontsize=8.5, loc="lower right")
    label(axis, "Capital by risk factor", unit.name)
    return embed(figure)


def _surfaces(analysis: Analysis, unit: Unit, percent: bool, measured: str) -> str:
    count, named = len(analysis.surfaces), readable if percent else str
    figure, axes = panels(-(-count // 3), min(count, 3), 3.0)
    quantile = analysis.exposure.quantile / unit.size
    for surface, axis in zip(analysis.surfaces, axes, strict=False):
        values = np.ma.masked_invalid(surface.own_funds / unit.size)
        if values.count():
            filled = axis.contourf(surface.x, surface.y, values, 12, cmap="Blues_r")
            figure.colorbar(filled, pad=0.02).ax.tick_params(labelsize=7)
            if values.min() < quantile < values.max():
                axis.contour(
                    surface.x, surface.y, values, [quantile], colors=ORANGE, linestyles="-"
                )
        biting = [analysis.biting.values[analysis.factors.index(x)] for x in surface.factors]
        axis.plot(*biting, "o", color=ORANGE, markeredgecolor=INK, markersize=5)
        for side in (axis.xaxis, axis.yaxis):
            side.set_major_locator(MaxNLocator(5))
            if percent:
                side.set_major_formatter(lambda share, _: f"{100 * share:zg}%")
        label(axis, f"{measured}, {unit.name}", *map(named, surface.factors))
    for axis in axes[count:]:
        axis.set_visible(False)
    return embed(figure)
