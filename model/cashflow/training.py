"""Training by gradient descent. This module alone needs the `neural` extra, and imports it late."""

import logging
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import chain, islice
from typing import Any

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.cashflow import whitening
from ownfunds.model.cashflow.encoding import Encoding
from ownfunds.model.cashflow.histories import Sample
from ownfunds.model.cashflow.loss import Batch, as_batch, batches, groups, loss
from ownfunds.model.cashflow.network import Backend, Weights, discounted_flows, initial_weights
from ownfunds.model.cashflow.proxy import CashflowProxy, situation
from ownfunds.model.cashflow.settings import CashflowSettings
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

#: Points on the learning curves, and the groups of held-out paths that they are measured on.
CHECKS, CHECKED_GROUPS = 25, 256
#: Steps between turns of the optimiser's axes.
TURN = 20

progress = logging.getLogger("ownfunds.progress")


@dataclass(frozen=True)
class Learning:
    """The loss as training went: its mean since the last check, and its value on held-out paths."""

    steps: Floats
    training: Floats
    held_out: Floats


def require_extra() -> None:
    if not (find_spec("jax") and find_spec("optax")):
        raise SettingError(
            "Training a cash-flow proxy needs the `neural` extra (JAX and Optax). In the folder "
            'that you installed ownfunds from, run: pip install ".[neural]"'
        )


def jax_backend() -> Backend:
    """JAX on one thread: these matrices are too small for more, and sums keep their order."""
    require_extra()
    os.environ.setdefault("JAX_PLATFORMS", "cpu")
    os.environ.setdefault("PJRT_NPROC", "1")
    import jax

    return Backend(jax.numpy, jax.lax.scan)


def train(
    samples: Iterator[Sample],
    held_out: Sample,
    shocks: tuple[str, ...],
    settings: CashflowSettings,
    stream: Stream,
) -> tuple[CashflowProxy, Learning]:
    """Pass once over each of `samples`, which never end. `held_out` is only ever measured."""
    random, first = stream.generator(), next(samples)
    encoding, extremes = Encoding.fit(first, shocks), []

    def passes() -> Iterator[Batch]:
        for sample in chain([first], samples):
            seen = situation(sample.histories)
            extremes.extend([seen.min(axis=1), seen.max(axis=1)])
            yield from batches(sample, encoding, random)

    rows = groups(held_out.run, stream.child("held out").generator())[:CHECKED_GROUPS].ravel()
    check = as_batch(held_out.take(rows), encoding)
    weights = initial_weights(settings.cell, settings.units, check.inputs, random)
    descent, losses, curve = _Descent(weights, encoding, settings), [], []
    checks = np.ceil(np.linspace(0, settings.steps, CHECKS + 1))
    for step, batch in enumerate(islice(passes(), settings.steps), start=1):
        losses.append(descent.step(batch, turn=step % TURN == 1))
        if not np.isfinite(losses[-1]):
            raise SettingError(f"Training diverged at step {step}. Lower cashflow.learning_rate.")
        if step in checks:
            curve.append((step, float(np.mean(losses)), descent.measure(check)))
            progress.info("Step %d: loss %.3g, held out %.3g", *curve[-1])
            losses.clear()
    weights = {name: np.asarray(matrix) for name, matrix in descent.weights.items()}
    low, high = np.min(extremes, axis=0), np.max(extremes, axis=0)
    return CashflowProxy(settings.cell, weights, encoding, low, high), Learning(*np.array(curve).T)


class _Descent:
    """Adam in the axes of `whitening`, at a rate that rises briefly and then falls to zero."""

    def __init__(self, weights: Weights, encoding: Encoding, settings: CashflowSettings) -> None:
        backend = jax_backend()
        import jax
        import optax

        def measure(weights: Weights, batch: Batch) -> Any:
            amounts = discounted_flows(weights, settings.cell, encoding, batch.inputs, backend)
            return loss(*amounts, batch, settings.bias_penalty, backend.xp)

        adam, warm = optax.scale_by_adam(b1=0.95, b2=0.99), max(settings.steps // 50, 10)

        def step(weights: Weights, state: Any, moments: Any, axes: Any, batch: Batch) -> Any:
            value, gradients = jax.value_and_grad(measure)(weights, batch)
            share = backend.xp.minimum(state.count / warm, 1) * (1 - state.count / settings.steps)
            moves, state = adam.update(whitening.into(axes, gradients), state)
            moves = optax.tree.scale(-settings.learning_rate * share, whitening.out_of(axes, moves))
            moments = whitening.remember(moments, gradients)
            return value, optax.apply_updates(weights, moves), state, moments

        def realign(momentum: Weights, old: Any, new: Any) -> Any:
            return whitening.into(new, whitening.out_of(old, momentum)), new

        self._measure: Callable[..., Any] = jax.jit(measure)
        self._step, self._realign = jax.jit(step), jax.jit(realign)
        self.weights, self._state = weights, adam.init(weights)
        self._axes, self._moments = whitening.identities(weights), whitening.identities(weights, 0)

    def step(self, batch: Batch, turn: bool) -> float:
        value, self.weights, self._state, self._moments = self._step(
            self.weights, self._state, self._moments, self._axes, batch
        )
        if turn and np.isfinite(value):
            axes = whitening.turned_axes(self._moments)
            momentum, self._axes = self._realign(self._state.mu, self._axes, axes)
            self._state = self._state._replace(mu=momentum)
        return float(value)

    def measure(self, batch: Batch) -> float:
        return float(self._measure(self.weights, batch))
