"""The SCR by nested simulation, with no proxy between the projections and the quantile."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.study.file import read_study
from ownfunds.model.nested.rankings import Ranking
from ownfunds.model.nested.simulation import Search, read_capital
from ownfunds.tasks.fund.flattering import review_issuers
from ownfunds.tasks.fund.setup import set_up
from ownfunds.tasks.fund.steps import value_balance_sheet
from ownfunds.tasks.nested import steps
from ownfunds.tasks.nested.report import render
from ownfunds.tasks.nested.result import NestedRun
from ownfunds.tasks.own_funds.steps import find_position
from ownfunds.tasks.results.publishing import publish
from ownfunds.tasks.runtime.jobs import job, running


@job("nested", steps=8)
def nested(
    study: str,
    overrides: dict[str, Any] | None = None,
    outer: int = 5000,
    inner: int = 1000,
    accelerate: Ranking | None = None,
    search: Search = "iterative",
    proxy: str | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Value `outer` real-world years, or the worst of them, on `inner` paths each."""
    file = read_study(Path(study), overrides)
    request = steps.Request(outer, inner, accelerate, search, proxy)
    with running(workspace, threads) as home:
        setup = set_up(file, reviews=[review_issuers], nested=True)
        engine, position = setup.engine, find_position(setup)
        ranker = steps.find_ranker(setup, position, request, home)
        years = steps.value_years(engine, position, request, ranker, home, threads)
        today = value_balance_sheet(engine, file.study.capital.today_paths, file.study.budget)
        capital = read_capital(years.valuations, *position.opening(today), engine.discount)
        result = NestedRun(setup, today, position, request, years, capital)
        return publish(result, render(result), file.study.name, home, "-nested")
