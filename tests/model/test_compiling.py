from typing import NamedTuple

import numba
import numpy as np
import pytest

from ownfunds.model.compiled import exp, inline, routine
from ownfunds.model.compiling.by_address import by_address
from ownfunds.model.compiling.single import as_single

X = np.random.default_rng(1).normal(size=1000)
RATE = 0.1


@by_address
class Terms(NamedTuple):
    years: int
    values: np.ndarray
    out: np.ndarray


@inline
def grown(x, years):
    return x * 1.1 + max(x, 0.0) / years + RATE


@routine
def fill(terms):
    for i in range(len(terms.values)):
        terms.out[i] = grown(terms.values[i], terms.years)


run = numba.njit(lambda terms: fill(terms))


def test_one_source_rounds_every_operation_as_numpy_does_in_single_precision():
    terms = as_single(Terms(3, X, np.zeros_like(X)))
    run(terms)
    x = X.astype(np.float32)
    assert terms.out.tolist() == (x * 1.1 + np.maximum(x, 0.0) / 3 + RATE).tolist()


def test_and_stays_double_on_doubles():
    terms = Terms(3, X, np.zeros_like(X))
    run(terms)
    assert terms.out == pytest.approx(X * 1.1 + np.maximum(X, 0) / 3 + RATE, abs=1e-15)


@pytest.mark.parametrize(
    ("real", "reach", "error", "bias"), [(float, 700, 2e-13, 1e-14), (np.float32, 80, 2e-7, 3e-9)]
)
def test_exp_matches_the_library(real, reach, error, bias):
    x = np.r_[np.linspace(-reach, reach, 20_001), np.linspace(-1, 1, 20_001)].astype(real)
    ours = numba.vectorize(lambda value: exp(value))(x)
    errors = ours / np.exp(x.astype(float)) - 1
    assert ours.dtype == real
    assert np.abs(errors).max() < error
    assert abs(errors.mean()) < bias
