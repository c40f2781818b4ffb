"""The steps from another model's results to a validated proxy and, if it can be had, the SCR."""

from dataclasses import dataclass, field, replace

import numpy as np

from ownfunds.model.arrays import Flags, Floats, Texts
from ownfunds.model.capital.distribution import LEVEL, Distribution, from_draws, simulate
from ownfunds.model.capital.fit_error import quantile_fit_error
from ownfunds.model.capital.local_correction import LocalCorrection, correct_locally, no_correction
from ownfunds.model.capital.metamodel import Residuals
from ownfunds.model.capital.scr import Capital
from ownfunds.model.curves.curve import Curve
from ownfunds.model.findings import Finding
from ownfunds.model.proxy.choosing import Focus
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.market import Market
from ownfunds.model.proxy.methods import ProxySettings
from ownfunds.model.proxy.outside_validation import HELD_OUT, with_estimated_noise
from ownfunds.model.proxy.polynomial import ROUGH
from ownfunds.model.proxy.proxy import Function, Proxy
from ownfunds.model.proxy.second_round import learn_tail
from ownfunds.model.proxy.validation import QUANTILE, References
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.real_world.tabulated_law import TabulatedLaw
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

#: What equity options are priced at, with no study to say.
EQUITY_VOLATILITY = 0.20
KEPT_BACK = 4


@dataclass(frozen=True)
class ValuedPoints:
    points: Floats
    labels: Texts
    values: dict[str, Floats]
    #: Of the targets that have standard errors.
    errors: dict[str, Floats]

    def __add__(self, other: "ValuedPoints") -> "ValuedPoints":
        values, errors = (
            {name: np.r_[ours[name], theirs[name]] for name in ours}
            for ours, theirs in ((self.values, other.values), (self.errors, other.errors))
        )
        labels = np.r_[self.labels, other.labels]
        return ValuedPoints(np.r_[self.points, other.points], labels, values, errors)

    def take(self, rows: Flags) -> "ValuedPoints":
        values, errors = ({k: v[rows] for k, v in x.items()} for x in (self.values, self.errors))
        return ValuedPoints(self.points[rows], self.labels[rows], values, errors)


@dataclass(frozen=True)
class OutsideData:
    factors: tuple[str, ...]
    fitting: ValuedPoints
    #: By kind of point. Those that validate the proxy come first.
    references: dict[str, ValuedPoints]
    notes: list[Finding]
    roles: dict[str, str] = field(default_factory=dict)
    world: RealWorld | None = None
    #: Real-world draws, which come before `world` if there are both.
    draws: Floats | None = None
    #: Points of a second round that the proxy learns from. They are not among the `references`.
    lessons: ValuedPoints | None = None

    def market(self, discount: float) -> Market:
        """On the flat curve that has this one-year discount factor."""
        flat = Curve(np.log(discount) * np.arange(3.0))
        return Market.of(flat, self.factors, EQUITY_VOLATILITY, self.roles)

    def as_second_round(self) -> "OutsideData":
        """One in `KEPT_BACK` of the points near the quantile is left to validate the proxy."""
        near = self.references[QUANTILE]
        kept = np.arange(len(near.points)) % KEPT_BACK == 1
        references = self.references | {QUANTILE: near.take(kept)}
        return replace(self, references=references, lessons=near.take(~kept))

    def tabulated_law(self) -> TabulatedLaw:
        if self.draws is not None:
            return TabulatedLaw.fitted_to(self.draws)
        assert self.world is not None
        return TabulatedLaw.of(self.world)

    @property
    def every_point(self) -> Floats:
        """Of the fitting files, held out or not."""
        held = [self.references[HELD_OUT].points] if HELD_OUT in self.references else []
        return np.vstack([self.fitting.points, *held])


def calibrate(data: OutsideData, settings: ProxySettings, discount: float) -> Proxy:
    if data.lessons and settings.method in ("neural", "replicating"):
        raise SettingError("--second-round needs a polynomial, so not that --method.")
    points = data.fitting.points
    market, targets = data.market(discount), dict[str, Function]()
    for name, values in data.fitting.values.items():
        focus = _focus(data, values) if settings.method == "auto" and not targets else None
        fitted = settings.build(market, len(points), focus).fit(points, values)
        if data.lessons and not targets:
            fitted = learn_tail(
                fitted, points, values, data.lessons.points, data.lessons.values[name]
            )
        targets[name] = fitted
    return Proxy(data.factors, targets, Domain.around(data.every_point))


def _focus(data: OutsideData, own_funds: Floats) -> Focus:
    """On a rough fit's quantile; or without a real world, its value at the points near it."""
    draws, level = data.draws, LEVEL
    if draws is None and data.world is not None:
        draws = data.world.draw(2**15, Stream(0, "focus"))
    if draws is None and QUANTILE in data.references:
        draws, level = data.references[QUANTILE].points, 0.5
    if draws is None:
        return Focus()
    rough = ROUGH.fit(data.fitting.points, own_funds)
    return Focus(float(np.quantile(rough.predict(draws), level)), bool(data.lessons))


def gather_references(data: OutsideData, proxy: Proxy | None) -> References:
    """Values without standard errors count as exact; but held-out ones are as noisy as the rest,
    so theirs are estimated from the residuals of `proxy`."""
    samples, names = list(data.references.values()), list(data.fitting.values)
    references = References(
        np.vstack([sample.points for sample in samples]),
        np.repeat(list(data.references), [len(sample.points) for sample in samples]),
        np.concatenate([sample.labels for sample in samples]),
        {name: np.concatenate([sample.values[name] for sample in samples]) for name in names},
        {
            name: np.concatenate([s.errors.get(name, np.zeros(len(s.points))) for s in samples])
            for name in names
        },
    )
    if proxy is None or HELD_OUT not in data.references:
        return references
    lacking = [name for name in names if name not in data.references[HELD_OUT].errors]
    return with_estimated_noise(references, proxy, lacking)


def distribution_of(data: OutsideData, proxy: Proxy, draws: int, seed: int) -> Distribution | None:
    if data.draws is not None:
        return from_draws(proxy, data.draws)
    if data.world is not None:
        return simulate(proxy, data.world, draws, Stream(seed, "real world"))
    return None


def fit_correction(data: OutsideData, proxy: Proxy, seed: int) -> LocalCorrection | None:
    if (sample := data.references.get(QUANTILE)) is None:
        return None
    sample = sample + data.lessons if data.lessons else sample
    name, predicted = next(iter(proxy.targets)), proxy.own_funds.predict(sample.points)
    errors = sample.errors.get(name, np.zeros(len(predicted)))
    residuals = Residuals(predicted, sample.values[name] - predicted, errors)
    return correct_locally(residuals, Stream(seed, "bootstrap"))


def find_capital(
    data: OutsideData,
    proxy: Proxy,
    distribution: Distribution,
    local: LocalCorrection | None,
    own_funds: float | None,
    discount: float,
) -> Capital:
    """Without `own_funds`, today's are the proxy's where every factor is zero."""
    if own_funds is None:
        base = np.zeros((1, len(proxy.factors)))
        if not proxy.domain.contains(base)[0]:
            raise SettingError("the SCR needs today's own funds. Give --own-funds.")
        own_funds = float(proxy.own_funds.predict(base)[0])
    if local:
        return Capital(own_funds, 0.0, discount, distribution, local.applied_to(distribution))
    values = data.fitting.values[proxy.measured]
    error = quantile_fit_error(proxy.own_funds, data.fitting.points, values, distribution)
    return Capital(own_funds, 0.0, discount, distribution, no_correction(distribution), error)
