"""The study's `cashflow` keys."""

from dataclasses import dataclass, replace
from typing import Literal

from ownfunds.model.settings import setting


@dataclass(frozen=True)
class CashflowSettings:
    cell: Literal["gru", "lstm"] = setting("gru", "The kind of the two recurrent layers.")
    units: int = setting(40, "The size of each layer's state.", ge=2, le=512)
    steps: int = setting(14_000, "Training steps, before `budget`.", ge=1, le=10_000_000)
    learning_rate: float = setting(0.006, "At its peak; it then falls to zero.", gt=0, le=0.1)
    bias_penalty: float = setting(
        20.0, "Weight of the best estimate's bias in the loss, against the flows' errors.", ge=0
    )
    real_world_years: int = setting(
        5, "Most real-world years before the shock and the run-off.", ge=0, le=10
    )
    new_business: float = setting(
        0.10, "Most new premiums in a real-world year, as a share of euro reserves.", ge=0, le=1
    )
    rate_range: float = setting(
        0.01, "Starting curves move up to this much either way, at each end.", ge=0, le=0.05
    )
    volatility_range: float = setting(
        0.25, "Equity and rate volatilities move up to this share either way.", ge=0, lt=1
    )
    validation_runs: int = setting(
        64, "Curves and shocks kept for validation, before `budget`.", ge=4, le=10_000
    )
    validation_paths: int = setting(1024, "Paths for each of them.", ge=256, le=100_000)
    capital_paths: int = setting(
        4096, "Paths for each standard-formula shock, before `budget`.", ge=256, le=1_000_000
    )
    max_rmse: float = setting(0.002, "Gate: RMSE, as a share of the best estimate.", gt=0)
    max_error: float = setting(0.005, "Gate: worst error, as a share of it.", gt=0)
    max_bscr_error: float = setting(0.03, "Gate: error on today's BSCR, as a share of it.", gt=0)

    def scaled(self, budget: float) -> "CashflowSettings":
        return replace(
            self,
            steps=max(round(self.steps * budget), 1),
            validation_runs=max(round(self.validation_runs * budget), 4),
            capital_paths=max(round(self.capital_paths * budget), 256),
        )

    def for_training(self) -> "CashflowSettings":
        """Without the keys that only judge, so that a change to them does not train again."""
        judging = ("validation_", "capital_", "max_")
        return CashflowSettings(
            **{k: v for k, v in vars(self).items() if not k.startswith(judging)}
        )
