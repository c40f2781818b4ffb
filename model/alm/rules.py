"""The fund's opening provisions, assumptions and management rules, as study keys."""

from dataclasses import dataclass

from ownfunds.model.settings import SettingError, setting

#: Years within which a profit set aside must reach the policyholders (Code des assurances).
PPB_VINTAGES = 8


@dataclass(frozen=True)
class DynamicLapses:
    """The ACPR's curve (rachats conjoncturels). The defaults average its floor and its ceiling."""

    alpha: float = setting(-0.05, "Gap at which extra lapses reach their most.", ge=-1, le=1)
    beta: float = setting(-0.01, "Gap below which extra lapses start.", ge=-1, le=1)
    gamma: float = setting(0.01, "Gap above which lapses fall.", ge=-1, le=1)
    delta: float = setting(0.03, "Gap at which they fall the most.", ge=-1, le=1)
    least: float = setting(-0.05, "Largest fall in the lapse rate.", ge=-1, le=0)
    most: float = setting(0.30, "Largest rise in the lapse rate.", ge=0, le=1)

    def __post_init__(self) -> None:
        if not self.alpha < self.beta <= self.gamma < self.delta:
            raise SettingError("the thresholds must rise: alpha < beta <= gamma < delta.")


@dataclass(frozen=True)
class FundRules:
    years: int = setting(50, "Years projected; all is sold in the last.", ge=2, le=120)
    ppb: tuple[float, ...] = setting(
        (),
        "Opening profit-sharing reserve (PPB) by vintage, oldest first; the last is last year's.",
    )
    capitalisation_reserve: float = setting(0.0, "Opening réserve de capitalisation.", ge=0)
    pre: float = setting(0.0, "Opening liquidity-risk provision (PRE).", ge=0)
    last_credited_rate: float | None = setting(
        None,
        "Rate credited last year. Default: the rate that today's curve makes policyholders expect.",
        ge=-0.05,
        le=0.2,
    )
    profit_share: float = setting(0.90, "Share of the yield, where a row gives none.", ge=0, le=1)
    loading: float = setting(0.006, "Charge on reserves, where a row gives none.", ge=0, le=0.1)
    expense_per_policy: float = setting(20.0, "Yearly cost of a policy, in the inputs' unit.", ge=0)
    expense_rate: float = setting(0.002, "Yearly cost per unit of reserve.", ge=0, le=0.1)
    social_levies: float = setting(0.172, "Levied on the interest credited.", ge=0, lt=1)
    tax_rate: float = setting(0.2583, "Corporate tax rate.", ge=0, lt=1)
    dividend_yield: float = setting(0.025, "Share of equity paid out each year.", ge=0, le=0.2)
    rental_yield: float = setting(0.035, "Share of property paid out each year.", ge=0, le=0.2)
    reinvestment_term: int = setting(10, "Maturity of the bonds bought, in years.", ge=1, le=50)
    reference_term: int = setting(10, "Term of the par rate that policyholders watch.", ge=1, le=50)
    expected_rate_spread: float = setting(
        -0.005, "Added to that par rate to give the rate that they expect.", ge=-0.1, le=0.1
    )
    expected_rate_memory: float = setting(
        0.5, "Weight of last year's expected rate in this year's.", ge=0, le=1
    )
    target_rate_spread: float = setting(
        0.0, "Added to the expected rate to give the fund's target.", ge=-0.1, le=0.1
    )
    realisable_gains: float = setting(
        0.5,
        "Most of its unrealised equity and property gains that the fund takes in a year.",
        ge=0,
        le=1,
    )
    waivable_margin: float = setting(
        0.5, "Most of a year's margin that the insurer gives up for the target.", ge=0, le=1
    )
    flexing: bool = setting(False, "Pool euro model points by tariff: far faster for many rows.")
    dynamic_lapses: DynamicLapses = DynamicLapses()

    def __post_init__(self) -> None:
        if len(self.ppb) > PPB_VINTAGES or any(amount < 0 for amount in self.ppb):
            raise SettingError(f"ppb takes at most {PPB_VINTAGES} amounts, none of them negative.")
