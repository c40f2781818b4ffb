"""`run`."""

from typing import Any

from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.terminal import money, table, verdict


def run(options: Options, study: StudyArgument = None) -> Outcome:
    """Calibrate, validate and register a proxy, and find the SCR."""
    from ownfunds.api import running

    result = running.run(
        study, overrides=options.overrides, workspace=options.workspace, threads=options.threads
    )
    proxy, ratio = result["proxy"], result["solvency_ratio"]
    name = f"{proxy['name']}/{proxy['version']}"
    status = "is the champion" if proxy["champion"] else "is registered, but not promoted"
    workspace = f" --workspace {options.workspace}" if options.workspace else ""
    display = [
        "",
        verdict(result["passed"], f"{name} ({proxy['terms']} terms) {status}."),
        table([*_amounts(result), ("Solvency ratio", "n/a" if ratio is None else f"{ratio:.1%}")]),
        "",
        gates_table(result["validation"]),
        *(f"Failed: {reason}" for reason in result["failures"]),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        "",
        f"Report: {result['report']}",
        f"Use it: ownfunds predict POINTS.csv --proxy {name} --out VALUES.csv{workspace}",
    ]
    return Outcome(result, display, result["passed"])


def gates_table(validation: dict[str, Any]) -> Any:
    return table(
        (
            gate["name"],
            "n/a" if gate["value"] is None else f"{gate['value']:.2%}",
            f"limit {gate['limit']:.1%}",
        )
        for gate in validation["gates"]
    )


def _amounts(result: dict[str, Any]) -> list[tuple[str, ...]]:
    def shown(key: str) -> str:
        return money(result[key], result["assets"])

    return [
        ("Assets", shown("assets")),
        ("Best estimate", shown("best_estimate"), f"+/- {shown('best_estimate_se')}"),
        ("Own funds", shown("nav"), f"+/- {shown('nav_se')}"),
        ("SCR", shown("scr"), f"+/- {shown('scr_se')}"),
    ]


COMMANDS = (run,)
