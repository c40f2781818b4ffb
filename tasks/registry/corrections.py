"""The corrections that have moved figures, and which of them a stored version lacks.

A version's manifest lists the codes of those that its release had. A new correction gets a new
code here, with the last release that lacked it, and a row in docs/upgrading.md.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from ownfunds.data_contracts.rules.regulation import regulation_at

if TYPE_CHECKING:
    from ownfunds.data_contracts.study.schema import Study

#: The flows that project a fund: `run`'s, those that give the standard formula's ratio, and all.
RUN, RATIO = ("recalibrate",), ("monitor-calibration", "orsa")
FORMULA = (*RATIO, "cashflow-proxy")
FUND = (*RUN, *FORMULA)
#: Each release, and the format that it stored.
FIRST, SECOND = ("192612d", 1), ("acaab95", 2)


@dataclass(frozen=True)
class Amendment:
    code: str
    change: str
    flows: tuple[str, ...]
    #: Whether a version of one of those flows, made from this study, can have moved. None for all.
    reaches: Callable[[str, Study], bool] | None = None
    #: The last release without it, and the format that this one stored.
    release: tuple[str, int] = FIRST


def _under_2027_rules(flow: str, study: Study) -> bool:
    """At the valuation date, or for an ORSA at its horizon."""
    years = study.orsa.years if flow == "orsa" else 0
    day = study.valuation_date + timedelta(round(365.25 * years))
    return regulation_at(day, study.standard_formula.rules).year >= 2027


def _on_the_2027_curve(flow: str, study: Study) -> bool:
    return _under_2027_rules(flow, study) or study.curve.extrapolation == "fsp"


def _has_given_charges(flow: str, study: Study) -> bool:
    return any(study.standard_formula.given.values())


def _is_taxed(flow: str, study: Study) -> bool:
    return study.fund.tax_rate > 0


def _gives_a_last_rate(flow: str, study: Study) -> bool:
    return study.fund.last_credited_rate is not None


def _is_flexed(flow: str, study: Study) -> bool:
    return study.fund.flexing


def _is_in_single_precision(flow: str, study: Study) -> bool:
    return study.arithmetic == "single"


CORRECTIONS = (
    Amendment(
        "own-funds", "The SCR is a loss in own funds, net of the risk margin, not in nav.", RUN
    ),
    Amendment(
        "deferred-tax",
        "Own funds bear deferred tax, not all future tax.",
        (*RUN, *RATIO),
        _is_taxed,
    ),
    Amendment(
        "tax-relief",
        "Tax relieves the SCR only as far as it is recoverable.",
        (*RUN, *RATIO),
        _is_taxed,
    ),
    Amendment("gross-charges", "Gross charges hold the value of discretionary benefits.", FORMULA),
    Amendment(
        "given-charges",
        "Discretionary benefits absorb the given charges.",
        RATIO,
        _has_given_charges,
    ),
    Amendment("mass-lapse", "A mass lapse is instant.", FORMULA),
    Amendment(
        "2027-curve",
        "The 2027 rules extrapolate the curve their own way.",
        FUND,
        _on_the_2027_curve,
    ),
    Amendment(
        "2027-shock-on-tables",
        "The 2027 rate shocks extrapolate a table of rates again.",
        FORMULA,
        _under_2027_rules,
    ),
    Amendment(
        "2027-shock", "The 2027 rate shocks are exact past 20 years.", FORMULA, _under_2027_rules
    ),
    Amendment(
        "legal-profit-share",
        "The legal minimum carries a debit forward, and covers any annuities and term assurance.",
        FUND,
    ),
    Amendment(
        "capitalisation-reserve",
        "The capitalisation reserve is booked net of tax.",
        FUND,
        _is_taxed,
    ),
    Amendment(
        "taxable-income",
        "The PRE is not deductible, and past losses offset only part of a profit.",
        FUND,
        _is_taxed,
    ),
    Amendment("accrued-interest", "Any accrued interest is not earned and shared again.", FUND),
    Amendment(
        "expected-rate",
        "The rate that policyholders expect starts from the market.",
        FUND,
        _gives_a_last_rate,
    ),
    Amendment(
        "term-assurance",
        "Any term assurance has a net-premium provision, and a key for when its premiums fall.",
        FUND,
    ),
    Amendment(
        "total-rows",
        "Any row that sums others is left out, and a first row of figures is data.",
        (*FUND, "fit", "cashflow-proxy-from-files"),
    ),
    Amendment(
        "asset-columns",
        "Any columns on a line's kind, margin, counterparty, currency or country are now read.",
        FUND,
    ),
    Amendment(
        "tail-fit",
        "The proxy is fitted for the tail, and the SCR's error covers its bias.",
        (*RUN, "fit"),
    ),
    Amendment(
        "single-precision",
        "Paths are projected in single precision, and `run` spreads its paths differently.",
        (*RUN, *RATIO),
    ),
    Amendment(
        "life-exposure", "A point near break-even under a life shock is judged on more paths.", FUND
    ),
    Amendment("orsa-networks", "An ORSA's proxies are networks, on more paths.", ("orsa",)),
    Amendment("pooling", "The rows correct a flexed fund's figures.", FUND, _is_flexed, SECOND),
    Amendment(
        "pilots",
        "Pilots take fewer paths under a small budget, and on a large book.",
        FUND,
        release=SECOND,
    ),
    Amendment(
        "rounding",
        "Sums are taken in another order, which moves the last digits in single precision.",
        (*RUN, *RATIO),
        _is_in_single_precision,
        SECOND,
    ),
)
CODES = [correction.code for correction in CORRECTIONS]


def made_since(manifest: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The JSON keys of `verify`: the corrections that apply, and the release to reproduce with."""
    from ownfunds.data_contracts.study.schema import Study  # slow to import

    flow = manifest["flow"]["name"]
    lacking = [
        each
        for each in CORRECTIONS
        if each.code not in manifest.get("corrections", ())
        and flow in each.flows
        and (not each.reaches or each.reaches(flow, Study.model_validate(settings)))
    ]
    release = lacking and dict(zip(("commit", "format"), lacking[0].release, strict=True))
    return {
        "corrections": {each.code: each.change for each in lacking},
        "reproduced_by": release or None,
    }
