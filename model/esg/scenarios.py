"""What a source of scenarios hands the kernel: plain arrays for one block of paths."""

from typing import NamedTuple, Protocol

from numpy.typing import DTypeLike

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import LANES, zeros
from ownfunds.model.compiling.by_address import by_address
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.swaptions import Swaptions
from ownfunds.model.streams import Paths

#: Indices are correlated with the surprise in the rate of about this term.
REFERENCE_TERM = 10
#: The issuer classes of `Scenarios.credit`, and its series: the year's unexpected loss on defaults,
#: the surprise in the spread, the variance of that surprise, and how much of it a year leaves.
CREDIT_CLASSES = ("sovereign", "corporate")
LOSS, SURPRISE, VARIANCE, PERSISTENCE = range(4)


@by_address
class Scenarios(NamedTuple):
    """One block of paths at dates 0, 1, 2... Series are (dates, LANES) and start at 1."""

    deflator: Floats
    #: Total-return indices.
    equity: Floats
    property: Floats
    #: The consumer price index.
    inflation: Floats
    #: `prices[t, n]` is the price at date t of 1 paid n years later: (dates, terms + 1, LANES).
    prices: Floats
    #: The longest term that is wanted at each date. A source may leave longer ones unset.
    terms: Integers
    #: The total-return index of type 2 equity. A source that has none copies `equity`.
    other_equity: Floats
    #: (dates, `CREDIT_CLASSES`, series, LANES). A source that has no credit leaves it at zero.
    credit: Floats = zeros((1, len(CREDIT_CLASSES), 4, LANES))

    def has_credit(self) -> bool:
        return bool(self.credit[0, 0, PERSISTENCE, 0] > 0)

    @classmethod
    def allocate(
        cls, terms: Integers, other_equity: bool = False, real: DTypeLike = float
    ) -> "Scenarios":
        """Unless `other_equity` is asked for, it is `equity` itself and costs nothing."""
        dates, longest = len(terms), int(terms.max())
        series, prices = zeros((5, dates, LANES), real), zeros((dates, longest + 1, LANES), real)
        series[:] = prices[:, 0] = 1.0
        deflator, equity, property_, inflation, other = series
        other = other if other_equity else equity
        credit = zeros((dates, len(CREDIT_CLASSES), 4, LANES), real)
        return cls(deflator, equity, property_, inflation, prices, terms, other, credit)

    def alike(self, *arrays: Floats) -> tuple[Floats, ...]:
        """In the precision of these scenarios, so that a compiled step works in it."""
        return tuple(array.astype(self.deflator.dtype, copy=False) for array in arrays)


class ScenarioSource(Protocol):
    """Anything that can supply risk-neutral paths: a generator, or an imported table."""

    @property
    def expected_inflation(self) -> float:
        """The yearly rise in prices in real-world years and in the certainty equivalent."""

    @property
    def available_paths(self) -> int | None:
        """How many paths a table holds. None for a generator, which can start from anywhere."""

    def fill(self, out: Scenarios, start: Conditions, paths: Paths) -> None:
        """Write the block `paths`, each of which starts from its own column of `start`."""


class RateModel(Protocol):
    """A model of the risk-free curve that fits any starting curve exactly.

    It is a frozen dataclass of study keys, which calibration varies within their bounds.
    """

    @property
    def drivers(self) -> int:
        """Independent normals per year. The first is the one that indices correlate with."""

    def fill(self, out: Scenarios, start: Conditions, normals: Floats) -> None:
        """Write `deflator` and `prices` from normals shaped (years, at least drivers, LANES).

        Each path starts from its own curve, with volatilities times `start.rate_volatility`.
        """

    def swaption_prices(self, options: Swaptions) -> Floats:
        """Today's prices, without simulation."""

    @property
    def forward_shift(self) -> float:
        """What makes a one-year forward rate lognormal when it is added: 1 in a Gaussian model."""

    def forward_covariance(self, expiry: int, count: int) -> Floats:
        """Of the logs of the first `count` forwards plus that shift, in `expiry` years."""
