"""The fund's opening provisions, assumptions and management rules, as study keys."""

from dataclasses import dataclass
from typing import Literal

from ownfunds.model.alm.allocation import Allocation
from ownfunds.model.alm.asset_rules import AdjustmentResponse, Impairment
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
class Switches:
    """Between the euros and the units of one contract (arbitrages), at each year's end."""

    to_units: float = setting(0.0, "Share of the euros that moves to units each year.", ge=0, le=1)
    to_euros: float = setting(0.0, "Share of the units that moves to euros each year.", ge=0, le=1)
    on_rate_gap: float = setting(
        0.0, "Multiple of the dynamic lapse rate that is added to to_units.", ge=0, le=10
    )
    on_unit_loss: float = setting(
        0.0, "Multiple of the year's fall in the units that is added to to_euros.", ge=0, le=10
    )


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
    last_expected_rate: float | None = setting(
        None,
        "Rate that policyholders expect today. Default: today's par rate plus the spread.",
        ge=-0.2,
        le=0.5,
    )
    legal_minimum: Literal["all", "savings", "none"] = setting(
        "all",
        "What the legal minimum profit share covers: savings, term assurance and annuities, as "
        "French law has it; euro savings alone; or nothing, for a fund under another law.",
    )
    legal_debit: float = setting(
        0.0, "Debit balance of last year's legal profit-sharing account.", ge=0
    )
    term_premiums: Literal["just_paid", "due_now", "through_the_year"] = setting(
        "just_paid",
        "When term assurance premiums fall: yearly in advance, with this year's just paid or due "
        "now; or evenly through each year.",
    )
    profit_share: float = setting(0.90, "Share of the yield, where a row gives none.", ge=0, le=1)
    loading: float = setting(0.006, "Charge on reserves, where a row gives none.", ge=0, le=0.1)
    expense_per_policy: float = setting(20.0, "Yearly cost of a policy, in the inputs' unit.", ge=0)
    expense_rate: float = setting(0.002, "Yearly cost per unit of reserve.", ge=0, le=0.1)
    investment_expense_rate: float = setting(
        0.0, "Yearly cost per unit of general assets, at market value.", ge=0, le=0.05
    )
    exit_charge_years: int = setting(10, "Seniority from which surrenders are free.", ge=0, le=120)
    contract_boundary: int | None = setting(
        None,
        "Years for which the future premiums of savings count; 0 for none. Default: no boundary.",
        ge=0,
        le=120,
    )
    social_levies: float = setting(0.172, "Levied on the interest credited.", ge=0, lt=1)
    tax_rate: float = setting(0.2583, "Corporate tax rate.", ge=0, lt=1)
    tax_loss_allowance: float = setting(
        1e6, "A year's profit that past losses may offset in full, in the inputs' unit.", ge=0
    )
    tax_loss_share: float = setting(
        0.5, "Share of the profit beyond that which they may offset.", ge=0, le=1
    )
    dividend_yield: float = setting(0.025, "Share of equity paid out each year.", ge=0, le=0.2)
    rental_yield: float = setting(0.035, "Share of property paid out each year.", ge=0, le=0.2)
    reinvestment_term: int = setting(10, "Maturity of the bonds bought, in years.", ge=1, le=50)
    reinvestment_mix: dict[str, float] = setting(
        {}, "In its place, each term's share of the bonds bought, such as {5 = 0.4, 12 = 0.6}."
    )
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
    ppb_floor: float = setting(
        0.0, "Share of reserves below which the PPB is not spent on the target.", ge=0, le=1
    )
    ppb_ceiling: float | None = setting(
        None, "Share of reserves above which the PPB is paid out. Default: none.", ge=0, le=1
    )
    ppb_order: Literal["oldest_first", "year_first"] = setting(
        "oldest_first",
        "What bonuses are paid from first: the PPB's oldest vintages, or the year's own share.",
    )
    rules: str | None = setting(None, "A file of your own rules, in place of built-in ones.")
    pooling: Literal["auto", "always", "never"] = setting(
        "auto",
        "Project a few pools, and correct them with the rows on a few paths: where that saves "
        "time, always, or never.",
    )
    flexing: bool = setting(False, 'Another way to write pooling = "always".')
    dynamic_lapses: DynamicLapses = DynamicLapses()
    switches: Switches = Switches()
    allocation: Allocation = Allocation()
    pdd: Impairment = Impairment()
    volatility_adjustment: AdjustmentResponse = AdjustmentResponse()

    def __post_init__(self) -> None:
        if len(self.ppb) > PPB_VINTAGES or any(amount < 0 for amount in self.ppb):
            raise SettingError(f"ppb takes at most {PPB_VINTAGES} amounts, none of them negative.")
        if self.ppb_ceiling is not None and self.ppb_ceiling < self.ppb_floor:
            raise SettingError("ppb_ceiling must be at least ppb_floor.")
        mix = self.reinvestment_mix
        if not all(term.isdecimal() and 1 <= int(term) <= 50 for term in mix):
            raise SettingError("reinvestment_mix takes terms in whole years, from 1 to 50.")
        if mix and (min(mix.values()) < 0 or abs(sum(mix.values()) - 1) > 1e-6):
            raise SettingError("the shares of reinvestment_mix must be positive and add up to 1.")

    @property
    def purchases(self) -> list[tuple[int, float]]:
        """Each term at which bonds are bought, and its share."""
        mix = self.reinvestment_mix or {str(self.reinvestment_term): 1.0}
        return sorted((int(term), share / sum(mix.values())) for term, share in mix.items())
