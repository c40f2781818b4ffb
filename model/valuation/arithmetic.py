"""What single precision changes, measured against double on the same paths."""

from dataclasses import replace

from ownfunds.model.valuation.engine import Engine

#: The real-world years, of one antithetic pair each, on which a study's own rules are tried.
TRIED_YEARS = 1024
#: The most that single precision may then move the best estimate, as a share of the assets.
MOST_GAP = 1e-6


def in_single(engine: Engine) -> Engine:
    return replace(engine, fund=replace(engine.fund, single=True))


def in_double(engine: Engine) -> Engine:
    return (
        replace(engine, fund=replace(engine.fund, single=False)) if engine.fund.single else engine
    )


def in_single_if_safe(engine: Engine) -> Engine:
    """A study's own rule may test a threshold that a figure meets exactly, such as a guaranteed
    rate. Rounding could then send every path the other way, and the engine is left in double.
    """
    if engine.source.available_paths is not None:
        return engine
    single = in_single(engine)
    if engine.fund.portfolio.own_rules is None:
        return single
    years = engine.real_world.draw(TRIED_YEARS, engine.stream("arithmetic"))
    exact, rounded = (each.in_one_year(years, 2, "arithmetic").mean for each in (engine, single))
    gap = (rounded["best_estimate"] - exact["best_estimate"]).mean()
    return single if abs(gap) <= MOST_GAP * engine.fund.assets else engine
