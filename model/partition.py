"""Rows cut into a few groups of like ones. Pools and grouped model points are both found so."""

import heapq

import numpy as np

from ownfunds.model.arrays import Floats, Integers


def partition(traits: Floats, weights: Floats, kinds: Integers, count: int) -> list[Integers]:
    """At most `count` groups of rows, none of which mixes `kinds`, in order of kind.

    Each cut is across the direction in which the group's weighted `traits` vary most.
    """
    order = np.argsort(kinds, kind="stable")
    heap: list[tuple[float, int, Integers]] = []

    def add(rows: Integers) -> None:
        centred = traits[rows] - np.average(traits[rows], 0, weights[rows])
        spread = float(weights[rows] @ (centred**2).sum(axis=1))
        heapq.heappush(heap, (-spread if len(rows) > 1 else 1.0, int(rows.min()), rows))

    for rows in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        add(rows)
    while len(heap) < count and len(heap[0][2]) > 1:
        rows = heapq.heappop(heap)[2]
        for half in _cut(traits[rows], weights[rows]):
            add(rows[half])
    return sorted((rows for *_, rows in heap), key=lambda rows: (kinds[rows[0]], rows.min()))


def _cut(traits: Floats, weights: Floats) -> list[Integers]:
    """Two halves, at the place along the main axis that leaves the least variance."""
    centred = traits - np.average(traits, 0, weights)
    axis = np.linalg.eigh((centred.T * weights) @ centred)[1][:, -1]
    # Rounded, so that the order does not hang on the last digits of a matrix product.
    position = np.round(centred @ (axis * np.sign(axis[np.abs(axis).argmax()])), 10)
    order = np.argsort(position, kind="stable")
    before = np.cumsum(weights[order])[:-1]
    after = np.cumsum(weights[order][::-1])[::-1][1:]
    moment = np.cumsum((weights * position)[order])[:-1]
    return np.split(order, [int((moment**2 / (before * after)).argmax()) + 1])
