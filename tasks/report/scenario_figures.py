"""Figures about risk-neutral scenarios."""

import numpy as np
from matplotlib.ticker import PercentFormatter

from ownfunds.model.esg.martingale import MartingaleTests
from ownfunds.tasks.report.page import BLUE, embed, label, panels


def martingale_figure(tests: MartingaleTests) -> str:
    count, years = tests.gap.shape
    figure, axes = panels(-(-count // 4), 4, 2.1)
    dates = np.arange(1, years + 1)
    for axis, name, gap, error in zip(axes, tests.series, tests.gap, tests.error, strict=False):
        axis.fill_between(dates, -tests.limit * error, tests.limit * error, color=BLUE, alpha=0.13)
        axis.plot(dates, gap, color=BLUE)
        axis.yaxis.set_major_formatter(PercentFormatter(1.0))
        label(axis, name, "year")
    for axis in axes[count:]:
        axis.set_visible(False)
    return embed(figure)
