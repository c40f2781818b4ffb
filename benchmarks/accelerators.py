"""Valuations that each ranking needs to find the 25th worst of 5,000: `accelerators.py [SEED...]`.

The truth for each seed is a full nested run, which takes about 70 seconds of CPU.
"""

import sys
from itertools import product
from typing import get_args

import numpy as np
from _common import report
from _lsmc import fitting_set, kept, open_fund, position_of

from ownfunds.model.capital.lsmc import fit_proxy
from ownfunds.model.nested.accelerators import Valuations
from ownfunds.model.nested.rankings import Ranking
from ownfunds.model.nested.simulation import Search, outer_normals, rank_scenarios, search_worst
from ownfunds.model.parallel import using_threads

OUTER, INNER, RANK = 5000, 1000, 25
TARGETS = {("forward", "iterative"): "at most 100", ("proxy", "iterative"): "at most 60"}


def one_seed(seed):
    study, engine = open_fund("example", seed=seed)
    normals, fitting = outer_normals(engine, OUTER), fitting_set("example", study, engine)
    position = position_of("example", seed=seed)
    proxy = fit_proxy(fitting, study.proxy.polynomial, position, alone=True).own_funds
    points = engine.real_world.from_normals(normals)
    truth, _ = position.measure(engine.in_one_year(points, INNER, "value"))
    rankings = get_args(Ranking)
    return (
        normals,
        truth,
        {r: rank_scenarios(engine, position, normals, r, INNER, proxy) for r in rankings},
    )


def search(normals, truth, scores, ranking, method):
    """The valuations that it took, and whether it found the right scenario."""
    valuations = Valuations(OUTER, lambda rows: (truth[rows], np.zeros(len(rows))))
    search_worst(valuations, scores, normals, ranking, method, np.random.default_rng(1))
    return len(valuations.rows), valuations.rows[RANK - 1] == np.argsort(truth)[RANK - 1]


def main(seeds):
    runs = [kept(f"example-nested-{seed}", lambda s=seed: one_seed(s)) for seed in seeds]
    for method, ranking in product(get_args(Search), get_args(Ranking)):
        counts = []
        for normals, truth, scored in runs:
            scores, spent = scored[ranking]
            count, right = search(normals, truth, scores, ranking, method)
            counts.append(f"{count + spent}{'' if right else ' (wrong)'}")
        report(f"{ranking}, {method}", ", ".join(counts), TARGETS.get((ranking, method), ""))


if __name__ == "__main__":
    with using_threads(1):
        main([int(word) for word in sys.argv[1:]] or [1, 2, 3])
