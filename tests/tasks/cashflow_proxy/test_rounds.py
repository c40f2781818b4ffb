from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ownfunds.model.cashflow_proxy.settings import CashflowSettings
from ownfunds.model.cashflow_proxy.training import Learning
from ownfunds.tasks.cashflow_proxy import steps


@pytest.mark.parametrize(
    ("rmse", "worst", "rounds"), [(0.001, 0.004, 1), (0.001, 0.006, 2), (0.003, 0.006, 1)]
)
def test_only_a_failure_on_the_worst_run_trains_again(rmse, worst, rounds, monkeypatch):
    def train(_, settings, earlier=0):
        return SimpleNamespace(network=earlier + 1), Learning(*np.full((3, 1), settings.steps))

    def validate(network, *_):
        return SimpleNamespace(rmse=rmse, max_error=worst, network=network)

    monkeypatch.setattr(steps, "train_on_engine", train)
    monkeypatch.setattr(steps, "validate_proxy", validate)
    function, learning, runs = steps.train_and_validate(None, replace(CashflowSettings(), steps=10))
    assert (function.network, runs.network, learning.taken) == (rounds, rounds, 10 * rounds)
