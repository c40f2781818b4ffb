"""Results as the plain keys that users' scripts rely on."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ownfunds.model.capital.scr import Capital
from ownfunds.model.proxy.proxy import Blend, Proxy
from ownfunds.model.proxy.validation import Validation

if TYPE_CHECKING:
    from ownfunds.model.capital.analysis import Analysis
    from ownfunds.model.capital.reverse_stress import Scenario


def summarise_capital(capital: Capital) -> dict[str, Any]:
    names = ("discount", "scr", "scr_proxy", "scr_metamodel", "scr_se", "solvency_ratio")
    correction = capital.correction
    return {
        **{name: getattr(capital, name) for name in names},
        "metamodel": {
            "points": len(correction.fitted_on.proxy),
            "normal": correction.is_normal,
            "normality_p_value": correction.normality,
        },
    }


def summarise_validation(validation: Validation) -> dict[str, Any]:
    """`rmse` and `max_error` are of own funds, over all points, in money and with the noise."""
    overall = validation.own_funds["all"]
    return {
        "passed": validation.passed,
        "points": overall.points,
        "rmse": overall.rmse,
        "max_error": overall.max_error,
        "gates": [
            {"name": gate.name, "value": gate.value, "limit": gate.limit, "passed": gate.passed}
            for gate in validation.gates
        ],
        "errors": {
            target: {kind: vars(errors) for kind, errors in by_kind.items()}
            for target, by_kind in validation.errors.items()
        },
    }


def summarise_methods(proxy: Proxy) -> dict[str, Any]:
    """For each target that is a blend: each method's share, and its error on held-out points."""
    return {
        name: {"shares": dict(zip(each.methods, each.shares, strict=True)), "rmse": each.scores}
        for name, each in proxy.targets.items()
        if isinstance(each, Blend)
    }


def summarise_analysis(analysis: "Analysis") -> dict[str, Any]:
    found = analysis.attribution

    def by_factor(figures: Any) -> dict[str, float]:
        return dict(zip(analysis.factors, figures, strict=True))

    def described(scenario: "Scenario") -> dict[str, Any]:
        named = {name: by_factor(vars(scenario)[name]) for name in ("values", "percentiles")}
        return vars(scenario) | named

    return {
        **vars(found),
        "standalone": by_factor(found.standalone),
        "contributions": by_factor(found.contributions),
        "biting_scenario": described(analysis.biting),
        "reverse_stresses": [
            vars(stress) | {"scenario": stress.scenario and described(stress.scenario)}
            for stress in analysis.reverse_stresses
        ],
        "hedges": {hedge.instrument: vars(hedge) for hedge in analysis.hedges},
    }


def plain(value: Any) -> Any:
    """`value` as strict JSON types. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
