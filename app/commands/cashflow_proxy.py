"""`cashflow-proxy` and `predict-cashflows`."""

from typing import Annotated, Any

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome, OutOption, StudyArgument
from ownfunds.commands.views.terminal import money, percent, table
from ownfunds.commands.views.verdicts import closing, how_to_use, registered


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text, show_default=False)


def cashflow_proxy(
    options: Options,
    study: StudyArgument = None,
    scenarios: Annotated[str | None, _file("An outside model's scenarios.")] = None,
    runs: Annotated[str | None, _file("Its runs: a row of shocks for each.")] = None,
    flows: Annotated[str | None, _file("Its flows: run, scenario, year, flow.")] = None,
    name: Annotated[str | None, typer.Option(help="Registers NAME-cashflow.")] = None,
) -> Outcome:
    """Train a recurrent network that predicts yearly liability flows."""

    result = ownfunds.cashflow_proxy(
        study, scenarios=scenarios, runs=runs, flows=flows, name=name, **options.tracking
    )
    gates = result["validation"]["gates"]
    display = [
        *registered(result, "weights"),
        table((g["name"], percent(g["value"], ".3"), f"limit {g['limit']:.2%}") for g in gates),
        *(["", _beside_engine(result)] if "standard_formula" in result else []),
        *closing(result),
        how_to_use(result, options, "predict-cashflows SCENARIOS.csv", "F.csv"),
    ]
    return Outcome(result, display, result["passed"])


def _beside_engine(result: dict[str, Any]) -> Any:
    formula, today, last = result["standard_formula"], *(result["rising_rates"][n] for n in (0, -1))
    rows = {
        "Best estimate": today["best_estimate"],
        "Market risk": formula["market"]["total"],
        "Life risk": formula["life"]["total"],
        "Basic SCR": formula["bscr"],
        "Net basic SCR": formula["net"]["bscr"],
    }
    if last["year"]:
        when = f"in year {last['year']} of rising rates"
        rows |= {f"Best estimate {when}": last["best_estimate"], f"Basic SCR {when}": last["bscr"]}
    scale = today["best_estimate"]["engine"]
    return table(
        (
            (name, money(x["engine"], scale), money(x["proxy"], scale), percent(x["error"], "+.3"))
            for name, x in rows.items()
        ),
        ("", "Engine", "Proxy", "Error"),
    )


def predict_cashflows(
    options: Options,
    scenarios: Annotated[str, typer.Argument(help="A table of scenarios.")],
    proxy: Annotated[str, typer.Option(help="NAME@ALIAS or NAME/VERSION.")],
    out: OutOption,
    runs: Annotated[str | None, _file("A row of shocks for each run. Default: no shock.")] = None,
) -> Outcome:
    """Predict each scenario's yearly liability flows with a cash-flow proxy."""
    from ownfunds.data_contracts.writing.tables import check_destination, write_table

    check_destination(out)
    found = ownfunds.predict_cashflows(
        scenarios, proxy, runs=runs, overrides=options.overrides, workspace=options.workspace
    )
    check_destination(out, len(found.flows))
    write_table(out, [found.flows])
    rows, scale = found.runs.to_dict("records"), found.runs["best_estimate"].abs().max()
    lines = (
        (
            row["run"],
            str(row["real_world_years"]),
            money(row["best_estimate"], scale),
            "yes" if row["in_domain"] else "NO",
        )
        for row in rows
    )
    display = [
        table(lines, ("Run", "At year", "Best estimate", "In domain")),
        f"Wrote {len(found.flows):,} flows to {out}.",
    ]
    return Outcome({"runs": rows, "rows": len(found.flows), "out": out}, display)
