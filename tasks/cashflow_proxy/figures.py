"""Figures about a cash-flow proxy: its learning, its flows, and its error against each shock."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ownfunds.model.cashflow_proxy.assessment import Sweep
from ownfunds.model.cashflow_proxy.training import Learning
from ownfunds.model.cashflow_proxy.validation import ComparedRuns
from ownfunds.model.proxy.recurrent.predictor import SITUATION
from ownfunds.tasks.report.page import BLUE, GREY, INK, ORANGE, Unit, embed, label, panels


def learning_figure(learning: Learning, runs: ComparedRuns, unit: Unit) -> str:
    figure, (curves, errors) = panels(1, 2)
    curves.semilogy(learning.steps, learning.training, color=BLUE, label="training")
    curves.semilogy(learning.steps, learning.held_out, color=ORANGE, label="held out")
    label(curves, "Loss", "steps")
    later = runs.situation[-len(SITUATION)] > 0
    for rows, colour, name in ((~later, BLUE, "today"), (later, ORANGE, "at a later date")):
        if rows.any():
            amounts = runs.best_estimate[0, rows] / unit.size
            errors.scatter(amounts, runs.errors[rows], s=14, color=colour, label=name)
    _as_errors(errors)
    label(errors, "Error on each validation run", f"best estimate, {unit.name}")
    for axis in (curves, errors):
        axis.legend(frameon=False, fontsize=8.5)
    return embed(figure)


def flows_figure(runs: ComparedRuns, unit: Unit) -> str:
    figure, (typical, worst, errors) = panels(1, 3)
    flows, years = runs.flows / unit.size, np.arange(1, runs.flows.shape[1] + 1)
    order = np.argsort(np.abs(runs.errors))
    for axis, run, name in (
        (typical, order[len(order) // 2], "median"),
        (worst, order[-1], "worst"),
    ):
        axis.bar(years, flows[0, :, run], color=GREY, alpha=0.55, label="model")
        axis.plot(years, flows[1, :, run], color=BLUE, marker=".", markersize=4, label="proxy")
        label(axis, f"The run with the {name} error", "year", unit.name)
    typical.legend(frameon=False, fontsize=8.5)
    errors.plot(years, flows[1] - flows[0], color=BLUE, alpha=0.25, linewidth=0.7)
    label(errors, "Proxy less model, in every run", "year", unit.name)
    return embed(figure)


def sweep_figure(sweeps: dict[str, Sweep], unit: Unit) -> str:
    figure, axes = panels(-(-len(sweeps) // 3), 3, 2.4, fitted=True)
    reach = max(sweep.runs.max_error for sweep in sweeps.values())
    for axis, (name, sweep) in zip(axes, sweeps.items(), strict=False):
        engine, proxy = sweep.runs.best_estimate / unit.size
        axis.plot(sweep.sizes, engine, color=INK, label="engine")
        axis.plot(sweep.sizes, proxy, "o", color=BLUE, markersize=4, label="proxy")
        axis.xaxis.set_major_formatter(PercentFormatter(1))
        axis.ticklabel_format(axis="y", useOffset=False)
        axis.xaxis.set_major_locator(MaxNLocator(5))
        label(axis, name, y=unit.name)
        errors = axis.twinx()
        errors.plot(sweep.sizes, sweep.runs.errors, ":", color=ORANGE, marker=".")
        errors.set_ylim(-1.2 * reach, 1.2 * reach)
        errors.yaxis.set_major_formatter(PercentFormatter(1))
        errors.tick_params(colors=ORANGE, labelsize=7, length=0)
        errors.spines[:].set_visible(False)
    axes[0].legend(frameon=False, fontsize=8.5)
    return embed(figure)


def scatter_figure(runs: ComparedRuns, names: Sequence[str]) -> str | None:
    """The error against whatever differs between the validation runs."""
    varied = [(n, x) for n, x in zip(names, runs.situation, strict=True) if np.ptp(x) > 1e-12]
    if not varied:
        return None
    figure, axes = panels(-(-len(varied) // 4), 4, 2.1, fitted=True, sharey=True)
    for axis, (name, sizes) in zip(axes, varied, strict=False):
        axis.scatter(sizes, runs.errors, s=12, color=BLUE)
        axis.xaxis.set_major_locator(MaxNLocator(4))
        _as_errors(axis)
        label(axis, name)
    for axis in axes[len(varied) :]:
        axis.set_visible(False)
    return embed(figure)


def _as_errors(axis: Axes) -> None:
    axis.axhline(0, color=GREY, linewidth=0.8)
    axis.yaxis.set_major_formatter(PercentFormatter(1))
