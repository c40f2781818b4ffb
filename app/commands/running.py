"""`run`."""

from typing import Any

from ownfunds.commands.common import DaskOption, Options, Outcome, StudyArgument
from ownfunds.commands.terminal import money, table, verdict

#: How a version's `status` is told.
STATUS = {
    "champion": "is the champion",
    "challenger": "waits as challenger: approve it with `ownfunds proxies promote`",
    "failed": "is registered, but not promoted",
    "set aside": "stays aside, since a person chose another champion",
}


def run(options: Options, study: StudyArgument = None, dask: DaskOption = None) -> Outcome:
    """Calibrate, validate and register a proxy, and find the SCR."""
    from ownfunds.api import running

    result = running.run(
        study,
        overrides=options.overrides,
        workspace=options.workspace,
        threads=options.threads,
        dask=dask,
    )
    proxy, ratio = result["proxy"], result["solvency_ratio"]
    name = f"{proxy['name']}/{proxy['version']}"
    workspace = f" --workspace {options.workspace}" if options.workspace else ""
    display = [
        "",
        verdict(result["passed"], f"{name} ({proxy['terms']} terms) {STATUS[proxy['status']]}."),
        *([] if proxy["new"] else ["Nothing has changed, so no new version was made."]),
        table([*_amounts(result), ("Solvency ratio", "n/a" if ratio is None else f"{ratio:.1%}")]),
        "",
        gates_table(result["validation"]),
        *against_champion(proxy["comparison"]),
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


def against_champion(comparison: dict[str, Any] | None) -> list[str]:
    if comparison is None:
        return []
    other = f"version {comparison['version']}, champion at the time"
    if not comparison["targets"]:
        return [f"Not compared with {other}. {comparison['reason']}"]
    target, errors = next(iter(comparison["targets"].items()))
    ours, theirs = (errors[side]["rmse"] for side in ("this", "other"))
    return [
        f"RMSE of {target} on the same {comparison['points']:,} points: {money(ours, 100 * ours)}, "
        f"against {money(theirs, 100 * ours)} for {other}."
    ]


def _amounts(result: dict[str, Any]) -> list[tuple[str, ...]]:
    def shown(key: str) -> str:
        return money(result[key], result["assets"])

    return [
        ("Assets", shown("assets")),
        ("Best estimate", shown("best_estimate"), f"+/- {shown('best_estimate_se')}"),
        ("Own funds", shown("nav"), f"+/- {shown('nav_se')}"),
        ("SCR", shown("scr"), f"+/- {shown('scr_se')}"),
    ]
