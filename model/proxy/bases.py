"""Polynomial bases, and the products of their members that make a proxy's terms."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev, hermite_e, laguerre, legendre, polynomial

from ownfunds.model.arrays import Floats, Integers

Basis: TypeAlias = Literal["monomial", "legendre", "laguerre", "hermite", "chebyshev"]

_VANDERMONDE: dict[str, Callable[[Floats, int], Any]] = {
    "monomial": polynomial.polyvander,
    "legendre": legendre.legvander,
    "laguerre": laguerre.lagvander,
    "hermite": hermite_e.hermevander,  # the probabilists', orthogonal under the normal law
    "chebyshev": chebyshev.chebvander,
}


def scaling(basis: Basis, points: Floats) -> tuple[Floats, Floats]:
    """The centre and scale that put each factor where the basis is nearest to orthogonal."""
    if basis in ("hermite", "monomial"):
        return points.mean(axis=0), points.std(axis=0)
    low, high = points.min(axis=0), points.max(axis=0)
    if basis == "laguerre":
        return low, (high - low) / 10
    return (low + high) / 2, (high - low) / 2


def evaluate_terms(basis: Basis, scaled: Floats, exponents: Integers) -> Floats:
    """Each term at each point, as (terms, points). `exponents` is (terms, factors)."""
    members = [
        _VANDERMONDE[basis](column, int(degree)).T
        for column, degree in zip(scaled.T, exponents.max(axis=0), strict=True)
    ]
    terms = np.ones((len(exponents), len(scaled)))
    for term, factor in zip(*np.nonzero(exponents), strict=True):
        terms[term] *= members[factor][exponents[term, factor]]
    return terms


def terms_up_to(degree: int, factors: int) -> Integers:
    """The exponents of every term of total degree at most `degree`, the constant first."""
    terms = np.zeros((1, factors), dtype=np.int64)
    for _ in range(degree):
        terms = with_next_terms(terms, degree)
    return terms


def with_next_terms(exponents: Integers, max_degree: int) -> Integers:
    """These terms and those one degree away from any of them, by rising total degree."""
    factors = exponents.shape[1]
    unit = np.eye(factors, dtype=np.int64)
    steps = np.vstack([np.zeros_like(unit[:1]), unit, -unit])
    terms = np.unique((exponents[:, None] + steps).reshape(-1, factors), axis=0)[::-1]
    terms = terms[(terms.min(axis=1) >= 0) & (terms.sum(axis=1) <= max_degree)]
    ordered: Integers = terms[np.argsort(terms.sum(axis=1), kind="stable")]
    return ordered
