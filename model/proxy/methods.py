"""The study's `proxy` keys, and the method that they describe."""

from dataclasses import dataclass, fields
from typing import Literal, TypeAlias

from ownfunds.model.proxy.choosing import CurveFitting, Focus, Stacking
from ownfunds.model.proxy.kinks import KinkSearch
from ownfunds.model.proxy.market import Market
from ownfunds.model.proxy.neural import NeuralEnsemble
from ownfunds.model.proxy.polynomial import LeastSquares
from ownfunds.model.proxy.proxy import Method
from ownfunds.model.proxy.replicating import Replication
from ownfunds.model.settings import setting

MethodName: TypeAlias = Literal["auto", "polynomial", "curve-fitting", "replicating", "neural"]

#: `auto` tries curve fitting up to this many points, and networks from there on.
FEW_POINTS = 500
#: The most kinks in its polynomial, unless the study says.
AUTO_KINKS = 2


@dataclass(frozen=True)
class ProxySettings(LeastSquares):
    method: MethodName = setting("polynomial", "The kind of proxy. `auto` blends the others.")
    kinks: int | None = setting(
        None,
        f"Most kinks that the polynomial may follow. Default: {AUTO_KINKS} in `auto`, or else 0.",
        ge=0,
        le=8,
    )
    neural: NeuralEnsemble = NeuralEnsemble()

    @property
    def polynomial(self) -> LeastSquares:
        return LeastSquares(**{key.name: getattr(self, key.name) for key in fields(LeastSquares)})

    def build(self, market: Market, points: int, focus: Focus | None = None) -> Method:
        """The method for so many fitting points, whose factors move `market`."""
        kinks = AUTO_KINKS * (self.method == "auto") if self.kinks is None else self.kinks
        level = focus.level if focus else None
        replication = Replication(market, self.criterion, self.max_terms)
        methods: dict[str, Method] = {
            "polynomial": KinkSearch(self.polynomial, kinks, level) if kinks else self.polynomial,
            "curve-fitting": CurveFitting(self.polynomial),
            "replicating": replication,
            "neural": self.neural,
        }
        if self.method != "auto":
            return methods[self.method]
        del methods["neural" if points <= FEW_POINTS else "curve-fitting"]
        if not replication.is_possible:
            del methods["replicating"]
        return Stacking(methods, focus)
