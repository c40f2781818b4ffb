"""The main job: from a fund's files to a validated, registered proxy and its SCR."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.study.file import read_study
from ownfunds.model.analysis.risks import check_settings
from ownfunds.tasks.board.explaining import since_champion
from ownfunds.tasks.fund.flattering import review_issuers
from ownfunds.tasks.fund.setup import Setup, set_up
from ownfunds.tasks.lsmc import steps
from ownfunds.tasks.lsmc.report import render
from ownfunds.tasks.lsmc.result import LsmcRun
from ownfunds.tasks.lsmc.rounds import work_in_rounds
from ownfunds.tasks.results.publishing import publish
from ownfunds.tasks.runtime.jobs import job, running


@job("recalibrate", steps=18)
def recalibrate(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Calibrate, validate and register the proxy of a study.

    Args:
        study: The study file or its folder. It and its inputs are read afresh.
        overrides: Study keys and their values, such as {"seed": 7, "budget": 4}.
        workspace: Default: the workspace that is served.
        threads: Default: all cores.
    """
    file = read_study(Path(study), overrides)
    with running(workspace, threads, alone=file.study.name) as home:
        result = least_squares_monte_carlo(set_up(file, reviews=[review_issuers], nested=True))
        page = render(result, since_champion(result.setup, home))
        return publish(result, page, file.study.name, home)


def least_squares_monte_carlo(setup: Setup) -> LsmcRun:
    study, engine = setup.study, setup.engine
    engine.require_generator()
    market = steps.market_of(engine, study.esg.equity_volatility)
    check_settings(study.analysis, engine.real_world.names)
    last = work_in_rounds(setup, study.proxy.build(market, study.fitting.points))
    today, proxy, capital = last.today, last.proxy, last.capital
    analysis = steps.analyse_risks(engine, market, proxy, capital, today.nav, study.analysis)
    found = last.position, proxy, last.validation, capital, analysis
    return LsmcRun(setup, today, *found, last.number)
