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

#: Each family's weight function. Chebyshev's is held from 0.9 on, far outside the fitted range.
_WEIGHTS: dict[str, Callable[[Floats], Floats]] = {
    "laguerre": lambda x: np.exp(-x),
    "hermite": lambda x: np.exp(-(x**2) / 2),
    "chebyshev": lambda x: (1 - np.minimum(x**2, 0.81)) ** -0.5,
}

#: Up to this many points, it is quicker to go through the factors than through the terms.
FEW_POINTS = 64


def scaling(basis: Basis, points: Floats, weighted: bool = False) -> tuple[Floats, Floats]:
    """The centre and scale that put each factor where the basis is nearest to orthogonal.

    A weighted basis gets a shorter range, over which its weight neither vanishes nor explodes:
    0 to 2 for Laguerre, -1 to 1 for Hermite, and -0.5 to 0.5 for Chebyshev.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    if weighted and basis in _WEIGHTS:
        centre = low if basis == "laguerre" else (low + high) / 2
        return centre, (high - low) / (1 if basis == "chebyshev" else 2)
    if basis in ("hermite", "monomial"):
        return points.mean(axis=0), points.std(axis=0)
    if basis == "laguerre":
        return low, (high - low) / 10
    return (low + high) / 2, (high - low) / 2


def evaluate_terms(
    basis: Basis, scaled: Floats, exponents: Integers, weighted: bool = False
) -> Floats:
    """Each term at each point, as (terms, points). `exponents` is (terms, factors).

    If `weighted`, members of degree 1 and above are multiplied by the family's weight function.
    """
    members = [
        _VANDERMONDE[basis](column, int(degree)).T
        for column, degree in zip(scaled.T, exponents.max(axis=0), strict=True)
    ]
    if weighted and basis in _WEIGHTS:
        members = [each * _WEIGHTS[basis](x) for each, x in zip(members, scaled.T, strict=True)]
    terms = np.empty((len(exponents), len(scaled)))
    if len(scaled) <= FEW_POINTS:
        terms.fill(1.0)
        for member, powers in zip(members, exponents.T, strict=True):
            terms *= np.where(powers[:, None] > 0, member[powers], 1.0)
        return terms
    for term, powers in zip(terms, exponents.tolist(), strict=True):
        parts = [members[factor][degree] for factor, degree in enumerate(powers) if degree]
        first, second, *others = parts + [1.0] * (2 - len(parts))
        np.multiply(first, second, out=term)
        for other in others:
            term *= other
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
