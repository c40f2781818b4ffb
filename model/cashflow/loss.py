"""What training minimises, and the batches that it is measured on."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ownfunds.model.arrays import Integers
from ownfunds.model.cashflow.encoding import Encoding, Inputs
from ownfunds.model.cashflow.histories import Sample

#: A batch holds this many groups, each of this many paths of one run. A group's mean error shows
#: the bias of its run.
GROUPS, GROUP = 8, 8
#: The weight of each path's own error in present value, as in Morisse (2022); and of bonuses.
PATH_PENALTY, BONUS_WEIGHT = 2.0, 0.5
#: The weight of errors in real-world years. No mean over paths evens them out: what is paid too
#: early is missing, in full, from the best estimate at the horizon.
REAL_WORLD_PENALTY = 30.0
#: Errors are in this share of `Encoding.unit`, and count less than their square beyond `LARGE`.
PERCENT, LARGE = 0.01, 2.0


class Batch(NamedTuple):
    inputs: Inputs
    #: Discounted to today, in units. Unknown bonuses are NaN.
    flows: Any
    bonuses: Any


def loss(flows: Any, bonuses: Any, batch: Batch, bias_penalty: float, xp: Any) -> Any:
    """The yearly errors, each path's error in present value, and each group's mean error."""

    def squared(error: Any) -> Any:
        """Huber's, smoothed: one path with a huge deflator must not undo the training."""
        return 2 * LARGE**2 * (xp.sqrt(1 + (error / LARGE) ** 2) - 1)

    def penalty(errors: Any, on_bias: float) -> Any:
        by_path = (errors * batch.inputs.run_off).sum(axis=0) / PERCENT
        bias = by_path.reshape(-1, GROUP).mean(axis=1)
        yearly = squared(errors / PERCENT).sum(axis=0).mean()
        lived = errors * (1 - batch.inputs.run_off) / PERCENT
        yearly += (
            REAL_WORLD_PENALTY * (squared(lived).sum(axis=0) + squared(lived.sum(axis=0))).mean()
        )
        return yearly + PATH_PENALTY * squared(by_path).mean() + on_bias * squared(bias).mean()

    known = ~xp.isnan(batch.bonuses)
    on_bonuses = known * (bonuses - xp.where(known, batch.bonuses, 0.0))
    return penalty(flows - batch.flows, bias_penalty) + BONUS_WEIGHT * penalty(on_bonuses, 0.0)


def as_batch(sample: Sample, encoding: Encoding) -> Batch:
    scale = sample.histories.deflator / encoding.unit
    amounts = (np.asarray(part * scale, np.float32) for part in vars(sample.flows).values())
    return Batch(encoding.encode(sample.histories), *amounts)


def groups(run: Integers, random: np.random.Generator) -> Integers:
    """Every path, in shuffled groups of one run: (groups, GROUP). Short ones repeat paths."""
    order = np.lexsort((random.random(len(run)), run))
    members = np.split(order, np.flatnonzero(np.diff(run[order])) + 1)
    filled = [np.resize(paths, -(-len(paths) // GROUP) * GROUP) for paths in members]
    return random.permutation(np.concatenate(filled).reshape(-1, GROUP))


def batches(sample: Sample, encoding: Encoding, random: np.random.Generator) -> Iterator[Batch]:
    """One pass over the sample."""
    size, paths = GROUPS * GROUP, groups(sample.run, random).ravel()
    paths = np.resize(paths, -(-len(paths) // size) * size)
    for first in range(0, len(paths), 8 * size):
        inputs, *amounts = as_batch(sample.take(paths[first : first + 8 * size]), encoding)
        for start in range(0, len(inputs.shocks), size):
            rows = slice(start, start + size)
            parts = (v[rows] if v is inputs.shocks else v[:, rows] for v in inputs)
            yield Batch(Inputs(*parts), *(part[:, rows] for part in amounts))
