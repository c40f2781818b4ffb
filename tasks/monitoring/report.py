"""The reports of continuous compliance: the proxy's calibration, and the ratio by date."""

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ownfunds.model.arrays import Floats
from ownfunds.model.monitoring.proxy import Monitor
from ownfunds.model.monitoring.settings import INDICES
from ownfunds.tasks.monitoring.result import MonitorCalibration, Monitoring
from ownfunds.tasks.monitoring.steps import stored_monitor
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.report.page import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Unit,
    embed,
    label,
    panels,
    render_page,
)
from ownfunds.tasks.results.wording import readable
from ownfunds.tasks.runtime.steps import step

COLOURS = (BLUE, GREEN, ORANGE, GREY, INK)
CROSSED = (("rate", "equity"), ("corporate_spread", "equity"), ("rate", "corporate_spread"))


@step("Write the calibration report")
def render_calibration(run: MonitorCalibration) -> str:
    setup, study = run.setup, run.setup.study
    unit = Unit.suited_to(setup.inputs.fund.assets)
    return render_page(
        __file__,
        "calibration.html",
        unit,
        found=run.summary(),
        validation=run.validation,
        frozen=study.monitor.frozen,
        sensitivities=_sensitivities(run.monitor, np.zeros(len(INDICES)), study.monitor.min_ratio),
        **fund_sections(setup, unit, ["own_funds", "standard_formula", "monitor"]),
    )


@step("Write the report", cached=False)
def render(run: Monitoring) -> str:
    monitor, found = stored_monitor(run.champion), run.summary()
    assets = float(monitor.proxy.targets["assets"].predict(run.moves[:1])[0])
    return render_page(
        __file__,
        "report.html",
        Unit.suited_to(assets),
        study=run.study,
        found=found,
        last=found["dates"][run.last_valid],
        frozen=found["frozen"],
        absent=[name for name in INDICES if name not in run.indices.given],
        history=_history(run),
        sensitivities=_sensitivities(
            monitor, run.moves[run.last_valid], run.study.monitor.min_ratio
        ),
    )


def _history(run: Monitoring) -> str:
    figure, (level, parts) = panels(2, 1, 2.7, fitted=True, sharex=True)
    dates, ratio = np.array(run.indices.dates, dtype="datetime64[D]"), run.needed.solvency_ratio
    level.plot(
        dates, np.where(run.in_domain, ratio, np.nan), ".-", color=BLUE, markersize=3, label="ratio"
    )
    level.plot(
        dates, run.average, color=GREEN, label=f"{run.study.monitor.average_days}-day average"
    )
    level.axhline(
        run.study.monitor.min_ratio, color=INK, linestyle="--", linewidth=0.8, label="limit"
    )
    if not run.in_domain.all():  # the extrapolated values are not drawn
        outside, edge = dates[~run.in_domain], level.get_xaxis_transform()
        level.plot(
            outside,
            np.full(len(outside), 0.5),
            "x",
            color=ORANGE,
            transform=edge,
            label="outside the domain",
        )
        level.set_xlim(dates[0], dates[-1] + (dates[-1] - dates[0]) // 50)
    for name, shares, colour in zip(INDICES, run.attribution.T, COLOURS, strict=True):
        if name in run.indices.given:
            parts.plot(dates, shares, ".-", color=colour, markersize=3, label=readable(name))
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    parts.xaxis.set_major_locator(locator)
    parts.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    for axis, title in ((level, "Solvency ratio"), (parts, "Its change, by risk")):
        axis.yaxis.set_major_formatter(PercentFormatter(1.0))
        axis.legend(frameon=False, fontsize=8.5, loc="upper left", bbox_to_anchor=(1, 1))
        label(axis, title)
    return embed(figure)


def _sensitivities(monitor: Monitor, start: Floats, limit: float) -> list[str]:
    """The ratio over each index's fitted range, then over pairs, with the others at `start`."""
    domain, size = monitor.proxy.domain, 31
    grids = dict(zip(INDICES, np.linspace(domain.low, domain.high, size).T, strict=True))

    def ratio(**moving: Floats) -> Floats:
        columns = [moving.get(name, at) for name, at in zip(INDICES, start, strict=True)]
        return monitor.ratio(np.column_stack(np.broadcast_arrays(*columns)))

    single, lines = panels(1, len(INDICES), 2.3, fitted=True, sharey=True)
    for axis, name, at in zip(lines, INDICES, start, strict=True):
        axis.plot(grids[name], ratio(**{name: grids[name]}), color=BLUE)
        axis.plot(at, monitor.ratio(start[None]), "o", color=ORANGE, markersize=4)
        label(axis, readable(name))
    double, maps = panels(1, len(CROSSED), 2.9, fitted=True)
    for axis, (x, y) in zip(maps, CROSSED, strict=True):
        across, up = np.meshgrid(grids[x], grids[y])
        surface = ratio(**{x: across.ravel(), y: up.ravel()}).reshape(size, size)
        contours = axis.contour(across, up, surface, 7, colors=BLUE, linewidths=0.8)
        axis.clabel(contours, fmt=lambda level: f"{level:.0%}", fontsize=8)
        if np.nanmin(surface) < limit:
            axis.contourf(
                across, up, surface, [np.nanmin(surface), limit], colors=ORANGE, alpha=0.2
            )
        axis.plot(start[INDICES.index(x)], start[INDICES.index(y)], "o", color=ORANGE, markersize=4)
        label(axis, "", readable(x), readable(y))
    for axis in (*lines, *maps):
        axis.xaxis.set_major_locator(MaxNLocator(4))
        axis.xaxis.set_major_formatter(PercentFormatter(1.0, decimals=1))
        axis.yaxis.set_major_formatter(PercentFormatter(1.0))
    return [embed(single), embed(double)]
