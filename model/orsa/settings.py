"""The study's `orsa` keys."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

import numpy as np

from ownfunds.model.real_world.risk_factors import RISK_FACTORS
from ownfunds.model.settings import SettingError, setting


@dataclass(frozen=True)
class NewBusiness:
    """Single-premium euro savings, written at each year's end, half by women."""

    premiums: tuple[float, ...] = setting((), "The amount written in year 1, 2, 3...")
    average_premium: float = setting(30_000.0, "Per policy, in the inputs' unit.", gt=0)
    age: int = setting(55, "The age of new policyholders.", ge=0, le=100)
    guaranteed_rate: float = setting(0.0, "Their guarantee.", ge=-0.05, le=0.1)

    def __post_init__(self) -> None:
        if any(amount < 0 for amount in self.premiums):
            raise SettingError("premiums cannot be negative.")


@dataclass(frozen=True)
class OrsaChecks:
    points: int = setting(48, "Other real-world paths, valued in full.", ge=8, le=10_000)
    paths: int = setting(512, "Inner paths for each of their years, before `budget`.", ge=32)
    max_rmse: float = setting(0.05, "Limit on the RMSE net of noise, as a share of the SCR.", gt=0)


@dataclass(frozen=True)
class OrsaSettings:
    years: int = setting(5, "The planning horizon.", ge=1, le=5)
    method: Literal["lsmc", "curve-fitting"] = setting(
        "lsmc", "Fit on every path with few inner paths, or on a few with many."
    )
    regressors: Literal["state", "previous-value"] = setting(
        "state", "The fund's own balance sheet, or last year's own funds and this year's moves."
    )
    networks: bool = setting(
        True, "From 8,192 fitted paths on, fit networks, which are closer than polynomials."
    )
    outer_paths: int = setting(16_384, "Real-world paths.", ge=256, le=1_048_576)
    inner_paths: int = setting(65_536, "Shared among them each year, before `budget`.", ge=512)
    confidence: float = setting(0.95, "How surely own funds stay above zero.", gt=0, lt=1)
    min_ratio: float = setting(1.1, "The solvency ratio to keep.", gt=0, le=10)
    ratio_confidence: float = setting(0.85, "How surely that ratio is kept.", gt=0, lt=1)
    stresses: dict[str, dict[str, tuple[float, ...]]] = setting(
        {},
        "Paths on which the ratio must be kept: by name, each risk factor's move in year 1, 2..., "
        "such as `crash.equity = [-0.3, -0.1]`. Default: three built-in ones.",
    )
    stress_paths: int = setting(2048, "Inner paths for each year of a stress.", ge=64)
    new_business: NewBusiness = NewBusiness()
    validation: OrsaChecks = OrsaChecks()

    def __post_init__(self) -> None:
        for stress, moves in self.stresses.items():
            for name, values in moves.items():
                if name not in RISK_FACTORS:
                    nearest = get_close_matches(name, RISK_FACTORS, n=1, cutoff=0)[0]
                    raise SettingError(
                        f'{stress}.{name} is no risk factor. Did you mean "{nearest}"?'
                    )
                wrong, _ = RISK_FACTORS[name].law.impossible(np.array(values))
                if wrong.any() or any(not -1 < x <= 5 for x in values):
                    raise SettingError(f"{stress}.{name} has an impossible move. Write decimals.")
                if len(values) > self.years:
                    raise SettingError(f"{stress}.{name} has more moves than orsa.years.")
