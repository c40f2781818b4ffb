"""The shocks that a network learns from the engine, and how they are drawn."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.shock import Shock
from ownfunds.model.arrays import Flags, Floats
from ownfunds.model.solvency.regulation import Regulation

#: The seven shocks of Morisse (2022, tables 2.9 and 2.10), on every policy: the size that each
#: reaches once in 200 draws, and their correlations.
SEVEN = {
    "mass_lapse": 0.40,
    "lapses": 0.50,
    "mortality": 0.20,
    "expense_inflation": 0.01,
    "expenses": 0.10,
    "equity": 0.39,
    "property": 0.25,
}
CORRELATIONS = 0.25 * np.array(
    [
        [4, 2, 0, 0, 0, 1, 1],
        [2, 4, 0, 2, 2, 1, 1],
        [0, 0, 4, 1, 1, 1, 1],
        [0, 2, 1, 4, 3, 0, 1],
        [0, 2, 1, 3, 4, 0, 1],
        [1, 1, 1, 0, 0, 4, 3],
        [1, 1, 1, 1, 1, 3, 4],
    ]
)
#: The standard formula's life shocks strike only the policies that they make dearer. Like the
#: spread shock, each is measured in multiples of its regulatory size.
SELECTIVE = ("mortality", "longevity", "lapse_up", "lapse_down", "lapse_mass", "catastrophe")
SHOCKS = (*SEVEN, "other_equity", "standard_spread", *(f"standard_{name}" for name in SELECTIVE))
#: Draws are held within this many times the sizes above, or the regulatory ones.
REACH = 1.25


def correlated_shocks(random: np.random.Generator) -> dict[str, float]:
    """A draw of the seven. A mass lapse below zero is none, and all equity moves together."""
    scores = np.linalg.cholesky(CORRELATIONS) @ random.standard_normal(len(SEVEN))
    shares = np.clip(scores / ndtri(0.995), -REACH, REACH)
    drawn = {name: float(x * size) for (name, size), x in zip(SEVEN.items(), shares, strict=True)}
    return drawn | {"mass_lapse": max(drawn["mass_lapse"], 0.0), "other_equity": drawn["equity"]}


@dataclass(frozen=True)
class ShockBook:
    """What the names in `SHOCKS` mean for one fund."""

    rules: Regulation
    symmetric_adjustment: float
    #: By selective shock, the model points that it strikes.
    exposed: dict[str, Flags]
    #: By horizon, the standard spread shock's `Shock.bond_losses`.
    bond_losses: list[Floats | None]
    #: The standard formula's scenarios that can move the fund.
    scenarios: tuple[str, ...]

    def standard(self) -> dict[str, dict[str, float]]:
        """Those scenarios in terms of `SHOCKS`. The two on rates move the curve and set none."""
        rules, life = self.rules, self.rules.life
        known = {
            "interest_up": {},
            "interest_down": {},
            "expense": {"expenses": life.expenses, "expense_inflation": life.expense_inflation},
            "equity_type_1": {"equity": -rules.equity.type_1 - self.symmetric_adjustment},
            "equity_type_2": {"other_equity": -rules.equity.type_2 - self.symmetric_adjustment},
            "property": {"property": -rules.property.fall},
        }
        return {name: known.get(name, {f"standard_{name}": 1.0}) for name in self.scenarios}

    def shock(self, sizes: Mapping[str, float], horizon: int) -> Shock:
        size, life = dict.fromkeys(SHOCKS, 0.0) | dict(sizes), self.rules.life
        on: dict[str, Floats] = {
            name: np.where(self.exposed[name], size[f"standard_{name}"], 0.0) for name in SELECTIVE
        }
        deaths = 1 + life.mortality * on["mortality"] - life.longevity * on["longevity"]
        lapses = 1 + life.lapse * (on["lapse_up"] - on["lapse_down"])
        staying = (1 - size["mass_lapse"]) * (1 - life.mass_lapse * on["lapse_mass"])
        losses = self.bond_losses[horizon]
        return Shock(
            equity=size["equity"],
            other_equity=size["other_equity"],
            property=size["property"],
            bond_losses=None if losses is None else np.minimum(size["standard_spread"] * losses, 1),
            expenses=size["expenses"],
            expense_inflation=size["expense_inflation"],
            policies=PolicyShock(
                mortality=(1 + size["mortality"]) * deaths,
                lapses=(1 + size["lapses"]) * lapses,
                catastrophe=life.catastrophe * on["catastrophe"],
                mass_lapse=1 - staying,
            ),
        )
