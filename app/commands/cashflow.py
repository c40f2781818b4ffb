"""`cashflow-proxy` and `predict-cashflows`."""

from typing import Annotated, Any

import typer

from ownfunds.commands.common import Options, Outcome, OutOption, StudyArgument
from ownfunds.commands.running import STATUS
from ownfunds.commands.terminal import money, table, verdict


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
    from ownfunds.api import cashflow

    result = cashflow.cashflow_proxy(
        study,
        scenarios=scenarios,
        runs=runs,
        flows=flows,
        name=name,
        overrides=options.overrides,
        workspace=options.workspace,
        threads=options.threads,
    )
    proxy, gates = result["proxy"], result["validation"]["gates"]
    label = f"{proxy['name']}/{proxy['version']}"
    workspace = f" --workspace {options.workspace}" if options.workspace else ""
    display = [
        "",
        verdict(
            result["passed"], f"{label} ({proxy['terms']:,} weights) {STATUS[proxy['status']]}."
        ),
        table((g["name"], _share(g["value"]), f"limit {g['limit']:.2%}") for g in gates),
        *(["", _beside_engine(result)] if "standard_formula" in result else []),
        *(f"Failed: {reason}" for reason in result["failures"]),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        "",
        f"Report: {result['report']}",
        f"Use it: ownfunds predict-cashflows SCENARIOS.csv --proxy {label} --out F.csv{workspace}",
    ]
    return Outcome(result, display, result["passed"])


def _share(value: float | None, sign: str = "") -> str:
    return "n/a" if value is None else f"{value:{sign}.3%}"


def _beside_engine(result: dict[str, Any]) -> Any:
    formula, today, last = result["standard_formula"], *(result["rising_rates"][n] for n in (0, -1))
    rows = {
        "Best estimate": today["best_estimate"],
        "Market risk": formula["market"]["total"],
        "Life risk": formula["life"]["total"],
        "BSCR": formula["bscr"],
        "Net BSCR": formula["net"]["bscr"],
    }
    if last["year"]:
        when = f"in year {last['year']} of rising rates"
        rows |= {f"Best estimate {when}": last["best_estimate"], f"BSCR {when}": last["bscr"]}
    scale = today["best_estimate"]["engine"]
    return table(
        (
            (name, money(x["engine"], scale), money(x["proxy"], scale), _share(x["error"], "+"))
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
    from ownfunds.api import cashflow
    from ownfunds.data_contracts.writing import check_destination, write_table

    check_destination(out)
    found = cashflow.predict_cashflows(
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
