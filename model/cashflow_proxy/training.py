"""Training a network: what it is fed, and how its progress is measured."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.cashflow_proxy.batches import (
    GROUP,
    GROUPS,
    Batch,
    as_batch,
    batches,
    favouring_unusual,
    groups,
)
from ownfunds.model.cashflow_proxy.descent import SHARES, Descent
from ownfunds.model.cashflow_proxy.settings import CashflowSettings
from ownfunds.model.proxy.recurrent.encoding import Encoding
from ownfunds.model.proxy.recurrent.histories import Sample
from ownfunds.model.proxy.recurrent.network import initial_weights
from ownfunds.model.proxy.recurrent.predictor import CashflowProxy, situation
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

#: Points on the learning curves, and the groups of held-out paths that they are measured on.
CHECKS, CHECKED_GROUPS = 25, 256
#: Paths in a batch of early years, and how often each serves.
EARLY, REUSE = 128, 3

#: Samples without end, from a stream of random numbers.
Source = Callable[[Stream], Iterator[Sample]]

progress = logging.getLogger("ownfunds.progress")


@dataclass(frozen=True)
class Learning:
    """The loss as training went: its mean since the last check, and its value on held-out paths."""

    steps: Floats
    training: Floats
    held_out: Floats

    @property
    def taken(self) -> int:
        return int(self.steps[-1])

    def __add__(self, later: "Learning") -> "Learning":
        steps = np.r_[self.steps, self.steps[-1] + later.steps]
        return Learning(
            steps, np.r_[self.training, later.training], np.r_[self.held_out, later.held_out]
        )


def train(
    whole: Source,
    early: Source | None,
    held_out: Sample,
    shocks: tuple[str, ...],
    settings: CashflowSettings,
    stream: Stream,
    earlier: CashflowProxy | None = None,
) -> tuple[CashflowProxy, Learning]:
    """Learn from `whole` paths, and from `early` ones that stop after their real-world years.

    `held_out` is only ever measured. Training goes on from the `earlier` network, if there is one.
    """
    if earlier:
        encoding, extremes = earlier.encoding, [earlier.low, earlier.high]
    else:
        encoding, extremes = Encoding.fit(next(whole(stream.child("encoding"))), shocks), []

    def whole_batches(stream: Stream) -> Iterator[Batch]:
        random = stream.generator()
        for sample in whole(stream):
            seen = situation(sample.histories)
            extremes.extend([seen.min(axis=1), seen.max(axis=1)])
            yield from batches(sample, encoding, GROUPS * GROUP, groups(sample.run, random).ravel())

    def early_batches(stream: Stream) -> Iterator[Batch | None]:
        if early is None:
            yield from repeat(None)
            return
        random = stream.generator()
        for sample in early(stream):
            yield from batches(sample, encoding, EARLY, favouring_unusual(sample, REUSE, random))

    streams = [stream.child(f"share {number}") for number in range(SHARES)]
    shares = [zip(whole_batches(s), early_batches(s.child("early")), strict=True) for s in streams]
    rows = groups(held_out.run, stream.child("held out").generator())[:CHECKED_GROUPS].ravel()
    check = as_batch(held_out.take(rows), encoding)
    shape = settings.cell, settings.units, check.inputs
    weights = earlier.weights if earlier else initial_weights(*shape, stream.generator())
    descent, losses, curve = Descent(weights, encoding, settings), [], []
    checks = np.ceil(np.linspace(0, settings.steps, CHECKS + 1))
    for step in range(1, settings.steps + 1):
        losses.append(descent.step(shares))
        if not np.isfinite(losses[-1]):
            raise SettingError(f"Training diverged at step {step}. Lower cashflow.learning_rate.")
        if step in checks:
            curve.append((step, float(np.mean(losses)), descent.measure(check)))
            progress.info("Step %d: loss %.3g, held out %.3g", *curve[-1])
            losses.clear()
    weights = {name: np.asarray(matrix) for name, matrix in descent.weights.items()}
    low, high = np.min(extremes, axis=0), np.max(extremes, axis=0)
    return CashflowProxy(settings.cell, weights, encoding, low, high), Learning(*np.array(curve).T)
