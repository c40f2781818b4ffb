"""Pools written as a table of flows, and read back from it."""

from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.flexing import flexed, flows_by_tariff

from support import funds

ONE_TARIFF = {name: np.full(7, 0.01) for name in ("guaranteed_rate", "loading", "profit_share")}


def on_one_tariff(fund, **columns):
    points = replace(fund.portfolio.model_points, start=np.zeros(7, int), **ONE_TARIFF | columns)
    return funds.holding(fund, model_points=points)


def test_flexing_is_exact_when_bonuses_are_the_only_adjustment():
    still = replace(funds.FundRules().dynamic_lapses, least=0, most=0)
    fund = on_one_tariff(funds.random_fund(1, dynamic_lapses=still), premium=np.zeros(7))
    full = funds.project(fund)[2]
    pooled, _, totals = funds.project(flexed(fund, flows_by_tariff(fund)))
    assert len(pooled.state.points) == 1
    for name in ("best_estimate", "nav"):
        assert totals[name] == pytest.approx(full[name], rel=1e-9, abs=1e-4)


def test_flexing_is_close_with_dynamic_lapses_and_premiums():
    fund = on_one_tariff(funds.random_fund(2))
    both = fund, flexed(fund, flows_by_tariff(fund))
    full, pooled = (funds.project(each)[2]["best_estimate"].mean() for each in both)
    assert pooled == pytest.approx(full, rel=1e-3)
    assert pooled != pytest.approx(full, rel=1e-9)
