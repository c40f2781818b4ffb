"""Rounds on a short run-off of the example, without a server."""

from dataclasses import replace

import numpy as np

from ownfunds.api.common import quick_setup
from ownfunds.model.valuation.engine import Engine
from ownfunds.tasks.lsmc.rounds import work_in_rounds

from support.commands import SMALL

TINY = SMALL | {
    "fund.years": 8,
    "real_world.factors": ["rate_level", "equity", "lapses"],
    "fitting.points": 1024,
    "capital.margin_paths": 512,
    "capital.metamodel_points": 64,
    "capital.metamodel_paths": 64,
}


def last_round(**keys):
    setup = quick_setup(None, TINY | keys)
    setup = replace(setup, engine=setup.engine.with_controls())
    return work_in_rounds(setup, setup.study.proxy.polynomial)


def test_rounds_go_on_until_the_precision_is_reached():
    rough = last_round(**{"capital.precision": 0.1})
    wanted = 0.6 * rough.capital.scr_se / rough.capital.scr
    fine = last_round(**{"capital.precision": wanted})
    assert rough.number == 1 < fine.number
    assert fine.capital.scr_se <= wanted * fine.capital.scr
    assert abs(fine.capital.scr - rough.capital.scr) < 3 * rough.capital.scr_se
    np.testing.assert_array_equal(
        fine.validation.references.points[:64], rough.validation.references.points[:64]
    )


def test_a_cliff_that_no_polynomial_follows_fails_the_run(monkeypatch):
    smooth = Engine.in_one_year

    def with_a_cliff(self, points, *others, **options):
        """In 0.4% of years, a narrow band of lapses costs more than the SCR."""
        found = smooth(self, points, *others, **options)
        score = self.real_world.laws[2].scores(points[:, 2])
        found.mean["surplus"] -= 2e8 * (np.abs(score - 1) < 0.0083)
        return found

    monkeypatch.setattr(Engine, "in_one_year", with_a_cliff)
    last = last_round(**{"validation.search_points": 4096, "capital.max_rounds": 2})
    assert last.number == 2
    assert "Effect of losses that the proxy misses" in [
        gate.name for gate in last.validation.gates if not gate.passed
    ]
    assert last.capital.scr_se > 0.05 * last.capital.scr
