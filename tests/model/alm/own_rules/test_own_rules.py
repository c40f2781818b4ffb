import numpy as np
import pytest

from ownfunds.data_contracts.fund.own_rules import built_in_rules
from ownfunds.model.alm.figures import FIGURES, Moment
from ownfunds.model.alm.own_rules.catalogue import RULES
from ownfunds.model.alm.own_rules.parsing import RuleError, parse_rules
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.accounts import read_figure
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector
from ownfunds.model.valuation.trace import count_overrulings

from support import funds
from support.oracle.contracts import OwnRules


def traced(fund):
    projector = Projector(fund, funds.ECONOMY, fund.plan(0, PolicyShock()), 0, traced=True)
    paths = Paths(Stream(1, "test"), np.zeros(PAIRS, int), np.arange(PAIRS))
    projector.project(Today(np.zeros(LANES, int)).outlook(fund, slice(0, LANES)), paths)
    return projector


def counts(text):
    fund = funds.with_rules(funds.random_fund(1, years=5), text)
    return count_overrulings(Engine(fund, funds.ECONOMY, RealWorldSettings().build(), 1))


@pytest.mark.parametrize("fund", [funds.random_fund(3), funds.rich_fund(3)], ids=["plain", "rich"])
def test_the_built_in_rules_restated_give_the_same_figures(fund):
    projector, _, restated = funds.project(funds.with_rules(fund, built_in_rules(fund.rules)))
    expected, counted = funds.project(fund)[2], projector.rule_counts[0]
    for name in ("nav", "best_estimate", "tax", "guaranteed"):
        assert restated[name] == pytest.approx(expected[name], rel=1e-9, abs=1e-6)
    assert counted["asked"].any(axis=1).sum() >= 7
    assert not counted["overruled"].any()


@pytest.mark.parametrize("moment", [m for m in Moment if m != Moment.CLOSED], ids=lambda m: m.name)
def test_a_rule_sees_the_figures_that_the_trace_shows(moment):
    """The first rule that may ask for them returns a sum of them, each weighted differently."""
    names = [name for name, figure in FIGURES.items() if figure.known == moment]
    rule = min((r for r in RULES if RULES[r].moment >= moment), key=lambda r: RULES[r].moment)
    weights = {x: (at + 1) * (1e-10 if FIGURES[x].amount else 1e-4) for at, x in enumerate(names)}
    total = " + ".join(f"{weight} * {name}" for name, weight in weights.items())
    text = f"def {rule}({', '.join(names)}):\n    return {total}"
    projector = traced(funds.with_rules(funds.rich_fund(1, years=12), text))
    expected = sum(weight * read_figure(projector, name) for name, weight in weights.items())
    assert projector.notes["proposed"] == pytest.approx(expected, rel=1e-12, abs=1e-16)


@pytest.mark.parametrize(
    "body",
    [
        "return -x ** 2 + abs(y) / sqrt(2 + x) - log(3 + y) * floor(10 * x) + exp(+y)",
        "return (x > 0 and y) or (not y < 0.05) * LIMIT",
        "return min(x, y, 0.1) if -0.1 <= x < y != 0 else max(clip(x, -0.05, 0.05), y == y)",
        "z = 1\n    if x > 0:\n        z += y\n    elif y >= 0:\n        z = 5\n    return z * x",
        "if x > 0:\n        if y > 0:\n            return 1\n        x = 2 * x\n    return x - y",
    ],
)
def test_a_rule_gives_what_python_would(body):
    text = "LIMIT = 0.5 / 2\ndef expected_rate(equity_return, property_return):\n"
    text += f"    x = equity_return\n    y = property_return\n    {body}"
    fund = funds.with_rules(funds.random_fund(1, years=2), text)
    notes, python = traced(fund).notes[0], OwnRules(fund.portfolio.own_rules)
    expected = map(
        python.functions["expected_rate"], notes["equity_return"], notes["property_return"]
    )
    assert notes["proposed"] == pytest.approx(np.array(list(expected), float), rel=1e-13)


def test_the_law_and_the_eight_years_bind_and_are_counted():
    text = "def ppb_allocation():\n    return -1\ndef ppb_release():\n    return 0"
    fund = funds.cash_fund(funds.model_points(profit_share=0.0), 1e6, funds.flat(0.03), years=10)
    year = funds.project(funds.with_rules(fund, text), funds.ECONOMY.without_risk())[0].accounts
    assert year["allocated"][0] == pytest.approx(25_500)
    assert year["released"][:9, 0] == pytest.approx([0] * 8 + [25_500])
    found = counts(text)
    assert found["ppb_allocation"] == {"asked": 10_240, "overruled": 10_240, "failed": 0}
    assert found["ppb_release"]["overruled"] == 3 * 2048  # the first two vintages are empty


def test_the_built_in_figure_stands_where_a_rule_gives_no_number():
    text = (
        "def expected_rate(year, built_in):\n    return min(log(-1), 0) if year == 2 else built_in"
    )
    fund = funds.random_fund(1)
    assert (
        funds.project(funds.with_rules(fund, text))[2]["nav"] == funds.project(fund)[2]["nav"]
    ).all()
    assert counts(text) == {"expected_rate": {"asked": 10_240, "overruled": 0, "failed": 2048}}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("def dynamic_lapses():\n  return 0", 1, 'Did you mean "dynamic_lapse"'),
        ("def target_rate(\n  expcted_rate):\n  return 0", 2, 'Did you mean "expected_rate"'),
        ("def target_rate(owed):\n  return 0", 1, "not known yet"),
        ("def target_rate():\n  return market_rate", 2, 'add "market_rate" to'),
        ("def target_rate():\n  return mini(1, 2)", 2, 'Did you mean "min"'),
        ("def target_rate():\n  return exp(1, 2)", 2, "takes 1 argument"),
        ("def target_rate(year):\n  if year > 1:\n    return 0", 2, "without returning"),
        ("def target_rate(year):\n  if year:\n    x = 1\n  return x", 4, "only one side"),
        ("def target_rate(year):\n  return year.real", 2, "is not allowed"),
        ("def target_rate(year):\n  while year:\n    pass\n  return 0", 2, "is not allowed"),
        ("def target_rate(year=1):\n  return 0", 1, "no default"),
        ("def target_rate():\n  return 2,5", 2, "is not allowed"),
        ("def target_rate():\n  return 2%", 2, "cannot be read"),
        ("import math\ndef target_rate():\n  return 0", 1, "only functions and named numbers"),
        ("def target_rate():\n  return 0\n" * 2, 3, "twice"),
        ("", 1, "no rule"),
        (
            "def target_rate(year):\n" + "  if year:\n    if year: return 1\n" * 30 + "  return 0",
            None,
            "steps",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_mistake_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(RuleError) as caught:
        parse_rules(text)
    ((found, message),) = caught.value.mistakes
    assert cause in message
    assert line in (found, None)
