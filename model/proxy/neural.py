"""A small ensemble of neural networks, stored as plain weights."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ownfunds.model.arrays import CHUNK, Floats
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.noise import fitted_variance, require_variation
from ownfunds.model.settings import setting

#: Training is in single precision, which is twice as fast. Predictions are in double.
Reals: TypeAlias = NDArray[Any]

#: The points in a step, for one figure and for several fitted together.
BATCH, JOINT_BATCH = 256, 512
PEAK_RATE = 0.01
#: The shares of the training after which the points' weights are estimated again.
REWEIGHTINGS = (0.15, 0.4)
#: Few points make few steps in an epoch, so they are given more epochs.
LEAST_STEPS = 2000
#: For figures fitted together: the variance added to each direction of the inputs before they are
#: whitened; and the least noise that a figure is taken to have, as a share of the noisiest's.
RIDGE, LEAST_NOISE = 0.02, 0.1


@dataclass(frozen=True)
class Network:
    """`level` + `spread` x the members' mean output, from the inputs (x - centre) / scale.

    Each layer is inputs @ weights + biases. Between layers, z becomes z / (1 + exp(-z)).
    """

    kind: ClassVar[str] = "neural"

    centre: Floats
    scale: Floats
    level: float
    spread: float
    #: For each layer: (members, inputs, outputs) and (members, 1, outputs).
    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]

    @property
    def terms(self) -> int:
        return sum(part.size for part in (*self.weights, *self.biases))

    def predict(self, points: Floats) -> Floats:
        scaled = (points - self.centre) / self.scale
        return self.level + self.spread * _outputs(scaled, self.weights, self.biases)

    def holding(self, point: Floats, free: list[int]) -> "Network":
        """A function of the inputs `free` alone, with the others as they are in `point`."""
        held, (first, *others) = (point - self.centre) / self.scale, self.weights
        held[free] = 0.0
        return replace(
            self,
            centre=self.centre[free],
            scale=self.scale[free],
            weights=(first[:, free], *others),
            biases=(self.biases[0] + held[None] @ first, *self.biases[1:]),
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "centre": self.centre.tolist(),
            "scale": self.scale.tolist(),
            "level": self.level,
            "spread": self.spread,
            "weights": [part.tolist() for part in self.weights],
            "biases": [part.tolist() for part in self.biases],
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Network":
        weights, biases = (tuple(map(np.array, data[name])) for name in ("weights", "biases"))
        centre, scale = np.array(data["centre"]), np.array(data["scale"])
        return cls(centre, scale, data["level"], data["spread"], weights, biases)


@dataclass(frozen=True)
class NeuralEnsemble:
    """A `Method`; its fields are the study's `proxy.neural` keys."""

    members: int = setting(4, "Networks, whose outputs are averaged.", ge=1, le=64)
    units: int = setting(32, "Units in each hidden layer.", ge=2, le=512)
    layers: int = setting(2, "Hidden layers.", ge=1, le=6)
    epochs: int = setting(80, "Passes over the fitting points.", ge=1, le=10_000)
    weight_decay: float = setting(0.02, "How hard weights are pulled to zero.", ge=0, le=10)
    seed: int = setting(1, "Of the starting weights and the order of the points.", ge=0)

    def fit(self, points: Floats, values: Floats) -> Network:
        require_variation(points)
        centre, scale = points.mean(axis=0), points.std(axis=0)
        level, spread = float(values.mean()), float(values.std())
        inputs, target = (points - centre) / scale, (values - level) / (spread or 1.0)
        weights, biases = self._layers(inputs, target, np.ones(len(target)), together=2)
        return Network(centre, scale, level, spread, tuple(weights), tuple(biases))

    def fit_together(self, points: Floats, values: Floats) -> list[Network]:
        """A network for each column of `values`. They share their hidden layers.

        Figures that one mechanism drives then learn its shape from each other. Each counts in
        inverse proportion to what a linear fit leaves of it. The inputs may be nearly collinear.
        """
        require_variation(points)
        centre, scale = points.mean(axis=0), points.std(axis=0)
        inputs = (points - centre) / scale
        sizes, axes = np.linalg.eigh(inputs.T @ inputs / len(inputs))
        whitening = axes / np.sqrt(sizes + RIDGE)
        levels, spreads = values.mean(axis=0), np.maximum(values.std(axis=0), 1e-300)
        targets = (values - levels) / spreads
        left = spreads * (targets - inputs @ np.linalg.lstsq(inputs, targets, rcond=None)[0]).std(0)
        trust = (spreads / np.maximum(left, max(LEAST_NOISE * left.max(), 1e-300))) ** 2
        trust = np.broadcast_to(trust / trust.mean(), targets.shape)
        weights, biases = self._layers(inputs @ whitening, targets, trust, together=1)
        # Training in single precision leaves no meaning in further digits, which would be stored.
        *hidden, last = (part.round(6) for part in (whitening @ weights[0], *weights[1:]))
        return [
            Network(
                centre,
                scale,
                float(levels[k]),
                float(spreads[k]),
                (*hidden, last[..., [k]]),
                (*biases[:-1], biases[-1][..., [k]]),
            )
            for k in range(len(levels))
        ]

    def _layers(
        self, inputs: Floats, target: Floats, trust: Floats, together: int
    ) -> tuple[list[Floats], list[Floats]]:
        """The weights and the biases of all members. A thread trains `together` at once."""
        every = range(self.members)
        groups = [every[first : first + together] for first in every[::together]]
        trained = ordered_map(lambda group: self._train(inputs, target, trust, group), groups)
        parts = [np.concatenate(part).astype(np.float64) for part in zip(*trained, strict=True)]
        return parts[: self.layers + 1], parts[self.layers + 1 :]

    def _train(self, inputs: Floats, target: Floats, trust: Reals, members: range) -> list[Reals]:
        """Weights then biases of some members, by AdamW on the squared error times `trust`.

        For a single target, `trust` is estimated again on the way.
        """
        generator, count = np.random.default_rng([self.seed, members.start]), len(target)
        sizes = list(pairwise([inputs.shape[1], *[self.units] * self.layers, target[0].size]))
        shapes = [(len(members), *size) for size in sizes]
        shapes += [(len(members), 1, outputs) for _, outputs in sizes]
        ends = np.cumsum([np.prod(shape) for shape in shapes])
        flat, mean, square = np.zeros((3, ends[-1]), np.float32)
        parts = [x.reshape(s) for x, s in zip(np.split(flat, ends[:-1]), shapes, strict=True)]
        weights, biases = parts[: len(sizes)], parts[len(sizes) :]
        for layer in weights:
            layer[:] = generator.normal(0, layer.shape[1] ** -0.5, layer.shape)

        x, y, trust = (each.astype(np.float32) for each in (inputs, target, trust))
        batch = min(BATCH if target.ndim == 1 else JOINT_BATCH, count)
        steps = max(self.epochs * (count // batch), LEAST_STEPS)
        reweightings = {int(share * steps) for share in REWEIGHTINGS if target.ndim == 1}
        order = np.tile(np.arange(count), (len(members), 1))
        for step in range(steps):
            if step in reweightings:
                trust = _trust(inputs, target, _outputs(x, weights, biases))
            if (first := step % (count // batch) * batch) == 0:
                order = generator.permuted(order, axis=1)
            rows = order[:, first : first + batch]
            slope = gradient(x[rows], y[rows], trust[rows], weights, biases)
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            rate = float(PEAK_RATE * min(step / 100, (1 + np.cos(np.pi * step / steps)) / 2))
            flat[: ends[len(sizes) - 1]] *= 1 - rate * self.weight_decay
            flat -= rate * mean / (np.sqrt(square / (1 - 0.99 ** (step + 1))) + 1e-8)
        return parts


def gradient(
    inputs: Reals, target: Reals, trust: Reals, weights: list[Reals], biases: list[Reals]
) -> Reals:
    """Of half the mean of trust x error squared, for each member: weights then biases, flat."""
    signals, slopes = [inputs], []
    for weight, bias in zip(weights[:-1], biases, strict=False):
        total = signals[-1] @ weight + bias
        gate = _logistic(total)
        signals.append(total * gate)
        slopes.append(gate + signals[-1] * (1 - gate))
    error = signals[-1] @ weights[-1] + biases[-1]
    error = (error - target.reshape(error.shape)) * (trust.reshape(error.shape) / error.shape[1])
    on_weights, on_biases, ones = [], [], np.ones((1, error.shape[1]), error.dtype)
    for layer in reversed(range(len(weights))):
        on_weights.append(signals[layer].swapaxes(1, 2) @ error)
        on_biases.append(ones @ error)
        if layer:
            error = error @ weights[layer].swapaxes(1, 2) * slopes[layer - 1]
    return np.concatenate([part.ravel() for part in (*on_weights[::-1], *on_biases[::-1])])


def _trust(inputs: Floats, target: Floats, fitted: Floats) -> Reals:
    """The inverse of each point's noise, which may also follow the fitted value. Its mean is 1."""
    inverse = 1 / fitted_variance(np.column_stack([inputs, fitted]), target - fitted)
    trust: Reals = (inverse / inverse.mean()).astype(np.float32)
    return trust


def _outputs(inputs: Reals, weights: Any, biases: Any) -> Floats:
    means = [np.zeros(0)]
    for first in range(0, len(inputs), CHUNK // 4):
        signal = inputs[first : first + CHUNK // 4] @ weights[0] + biases[0]
        for weight, bias in zip(weights[1:], biases[1:], strict=True):
            signal = signal * _logistic(signal) @ weight + bias
        means.append(signal[..., 0].mean(axis=0))
    return np.concatenate(means)


def _logistic(total: Reals) -> Reals:
    """Through tanh, which cannot overflow."""
    gate: Reals = 0.5 + 0.5 * np.tanh(0.5 * total)
    return gate
