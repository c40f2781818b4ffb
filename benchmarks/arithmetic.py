"""Single precision against double, on the same paths of six funds: `arithmetic.py [FUND...]`.

Each gap is set against the standard error that `run` states for that figure, or works towards.
"""

import sys

import numpy as np
from _common import report
from _funds import FUNDS
from _lsmc import setup_of

from ownfunds.model.capital.scr import PRECISION
from ownfunds.model.parallel import using_threads
from ownfunds.model.valuation.arithmetic import in_double
from ownfunds.tasks.own_funds.steps import find_position

YEARS, WORST, PATHS = 8192, 64, 512


def gaps(fund):
    setup = setup_of(fund)
    single, position = setup.engine, find_position(setup)
    assert single.fund.single
    years = single.real_world.draw(YEARS, single.stream("arithmetic"))
    worst = years[position.measure(single.in_one_year(years, 4, "rough"))[0].argsort()[:WORST]]
    both = single, in_double(single)
    (ours, error), (exact, _) = (position.opening(each.today(50_000)) for each in both)
    rounded, tail = (position.measure(each.in_one_year(worst, PATHS, "tail"))[0] for each in both)
    stated = error * (50_000 / setup.study.capital.today_paths) ** 0.5
    on_loss = ours - exact - single.discount * (rounded - tail).mean()
    wanted = PRECISION * (exact - single.discount * np.median(tail))
    return abs(ours - exact) / stated, abs(on_loss) / wanted


if __name__ == "__main__":
    with using_threads(1):
        for name in sys.argv[1:] or FUNDS:
            shares = ", ".join(f"{share:.4f}" for share in gaps(name))
            report(
                f"{name}: own funds today, and the loss in the worst years", shares, "under 0.01"
            )
