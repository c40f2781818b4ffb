"""Least-squares Monte Carlo: a polynomial in the risk factors, fitted to noisy values."""

from dataclasses import dataclass, replace
from math import comb
from typing import Any, ClassVar

import numpy as np

from ownfunds.model.arrays import CHUNK, LONG_CHUNK, Floats, Integers
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.noise import fitted_variance, require_variation
from ownfunds.model.proxy.terms.bases import (
    Basis,
    evaluate_terms,
    scaling,
    terms_up_to,
    with_next_terms,
)
from ownfunds.model.proxy.terms.gram import CrossProducts
from ownfunds.model.proxy.terms.selection import Criterion, Selection, select
from ownfunds.model.settings import SettingError, setting

#: The total degree of `full` and `backward` selection, unless the study gives one.
FULL_DEGREE = 4
#: The limit on the degree as `forward` and `stepwise` grow, unless the study gives one.
GROWN_DEGREE = 8
MOST_CANDIDATES = 10_000
#: Past this many, grown candidates are screened by how well they match the residuals.
SHORTLIST = 1500
#: With no more terms than this, memory allows more points to be valued at once.
FEW_TERMS = 256


@dataclass(frozen=True)
class Polynomial:
    """Each term is the product over the factors of basis[exponent]((x - centre) / scale)."""

    kind: ClassVar[str] = "polynomial"

    basis: Basis
    centre: Floats
    scale: Floats
    #: (terms, factors)
    exponents: Integers
    coefficients: Floats
    #: Whether each member of degree 1 and above is multiplied by the basis's weight function.
    weighted: bool = False
    #: Of the coefficients, given the terms: White's, which hold however the noise varies.
    standard_errors: Floats | None = None

    @property
    def terms(self) -> int:
        return len(self.coefficients)

    def term_values(self, points: Floats) -> Floats:
        scaled = (points - self.centre) / self.scale
        return evaluate_terms(self.basis, scaled, self.exponents, self.weighted)

    def predict(self, points: Floats) -> Floats:
        size = LONG_CHUNK if self.terms <= FEW_TERMS else CHUNK
        chunks = (points[first : first + size] for first in range(0, len(points), size))
        values = [self.coefficients @ self.term_values(chunk) for chunk in chunks]
        return np.concatenate([np.zeros(0), *values])

    def to_dict(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Polynomial":
        names = ("centre", "scale", "exponents", "coefficients", "standard_errors")
        arrays = {name: np.array(data[name]) for name in names if data.get(name) is not None}
        return cls(data["basis"], weighted=data.get("weighted", False), **arrays)


@dataclass(frozen=True)
class LeastSquares:
    """A `Method`; its fields are the study's `proxy` keys."""

    basis: Basis = setting("hermite", "The family of polynomials.")
    selection: Selection = setting("stepwise", "How terms are chosen.")
    criterion: Criterion = setting("bic", "What a term must improve to be kept.")
    max_degree: int | None = setting(
        None,
        f"Highest total degree. Default: {FULL_DEGREE} for `full` and `backward`, "
        f"and otherwise {GROWN_DEGREE}.",
        ge=1,
        le=12,
    )
    max_terms: int = setting(200, "Most terms that `forward` and `stepwise` add.", ge=1, le=2000)
    variance_weights: bool = setting(True, "Weight points by the inverse of their fitted noise.")
    weighted_basis: bool = setting(False, "Multiply the polynomials by their weight function.")

    def fit(self, points: Floats, values: Floats) -> Polynomial:
        """Fit `values` at `points`, shaped (points, factors)."""
        require_variation(points)
        return self.fit_weighted(points, values, self.weigh(points, values))

    def weigh(self, points: Floats, values: Floats) -> Floats:
        """The same whatever the recipe, so that recipes can be compared."""
        even = np.ones(len(values))
        if not self.variance_weights:
            return even
        rough = LeastSquares(selection="forward", max_degree=4, max_terms=self.max_terms)
        residuals = values - rough._search(points, values, even).predict(points)
        return 1 / fitted_variance(points, residuals)

    def fit_weighted(
        self, points: Floats, values: Floats, weights: Floats, curved: int = 0
    ) -> Polynomial:
        """The last `curved` factors keep their terms of degree 1 and 2, whatever the criterion."""
        fitted = self._search(points, values, weights, curved)
        return replace(fitted, standard_errors=robust_errors(fitted, points, values, weights))

    def _search(
        self, points: Floats, values: Floats, weights: Floats, curved: int = 0
    ) -> Polynomial:
        """Select among all terms up to a degree; or grow the candidates around those chosen."""
        factors, level = points.shape[1], float(values.mean())
        most = min(self.max_terms, max(len(values) // 3, 1))
        centre, scale = scaling(self.basis, points, self.weighted_basis)
        start = terms_up_to(1, factors)
        shape = Polynomial(self.basis, centre, scale, start, np.zeros(0), self.weighted_basis)

        def evaluate(exponents: Integers, at: Floats) -> Floats:
            return replace(shape, exponents=exponents).term_values(at)

        products = CrossProducts(evaluate, points, values - level, weights)

        def choose(terms: Integers) -> Polynomial:
            degrees, last = terms.sum(axis=1), terms[:, factors - curved :].max(axis=1, initial=0)
            required = np.flatnonzero((last == degrees) & (degrees > 0) & (degrees <= 2)).tolist()
            gram = products.of(terms)
            fit = select(gram, len(values), self.selection, self.criterion, most, required)
            coefficients = fit.coefficients
            coefficients[0] += level
            return replace(shape, exponents=terms[fit.chosen], coefficients=coefficients)

        if self.selection in ("full", "backward"):
            degree = self.max_degree or FULL_DEGREE
            count = comb(degree + factors, degree)
            if count > min(MOST_CANDIDATES, len(values) - 1):
                raise SettingError(
                    f"Degree {degree} in {factors} factors makes {count:,} terms for "
                    f"{len(values):,} points. Lower proxy.max_degree, or select by stepwise."
                )
            return choose(terms_up_to(degree, factors))
        degree = self.max_degree or GROWN_DEGREE
        fitted = shape
        for _ in range(max(degree - 1, 1)):
            candidates = replace(shape, exponents=with_next_terms(fitted.exponents, degree))
            if len(candidates.exponents) > SHORTLIST:
                so_far = fitted if fitted.terms else choose(start)
                candidates = _shortlist(candidates, so_far, points, values, weights)
            previous, fitted = fitted, choose(candidates.exponents)
            if np.array_equal(previous.exponents, fitted.exponents):
                break
        return fitted


#: A quick fit, which is enough to find where the tail lies.
ROUGH = LeastSquares(selection="forward", max_degree=3, max_terms=60, variance_weights=False)


def _shortlist(
    candidates: Polynomial, fitted: Polynomial, points: Floats, values: Floats, weights: Floats
) -> Polynomial:
    """The terms of `fitted`, and the other candidates that best match what it leaves."""
    residuals, size = values - fitted.predict(points), CHUNK // 4

    def sums(first: int) -> Floats:
        rows = slice(first, first + size)
        table = candidates.term_values(points[rows])
        return np.array([table @ (weights * residuals)[rows], table**2 @ weights[rows]])

    match, norm = np.sum(list(ordered_map(sums, range(0, len(values), size))), axis=0)
    score = np.divide(match**2, norm, out=np.zeros(len(norm)), where=norm > 0)
    held = {tuple(term) for term in fitted.exponents}
    score[[tuple(term) in held for term in candidates.exponents]] = np.inf
    best = np.argsort(-score, kind="stable")[: max(SHORTLIST, 2 * len(held))]
    return replace(candidates, exponents=candidates.exponents[np.sort(best)])


def robust_errors(
    fitted: Polynomial, points: Floats, values: Floats, weights: Floats
) -> Floats | None:
    """The sandwich estimate HC1 of the coefficients' standard errors; None with no spare point."""
    if len(values) <= fitted.terms:
        return None
    bread, meat = np.zeros((2, fitted.terms, fitted.terms))
    for first in range(0, len(values), CHUNK):
        rows = slice(first, first + CHUNK)
        table, root = fitted.term_values(points[rows]), np.sqrt(weights[rows])
        residuals = values[rows] - fitted.coefficients @ table
        table *= root
        bread += table @ table.T
        table *= root * residuals
        meat += table @ table.T
    size = np.sqrt(np.diag(bread))
    inverse = np.linalg.pinv(bread / np.outer(size, size), hermitian=True) / np.outer(size, size)
    variances = np.abs(np.diag(inverse @ meat @ inverse))  # rounding can turn a zero negative
    errors: Floats = np.sqrt(variances * len(values) / (len(values) - fitted.terms))
    return errors
