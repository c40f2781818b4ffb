"""How every command tells its verdict, its gates, its failures and its warnings."""

from typing import Any

from ownfunds.commands.common import Options
from ownfunds.commands.views.terminal import money, percent, table, verdict
from ownfunds.model.findings import Finding

#: How a version's `status` is told.
STATUS = {
    "champion": "is the champion",
    "challenger": "waits as challenger: approve it with `ownfunds proxies promote`",
    "failed": "is registered, but not promoted",
    "set aside": "stays aside, since a person chose another champion",
    "past date": "is registered; the champion, whose date is later, stays",
}


def gates_table(validation: dict[str, Any]) -> Any:
    return table(
        (
            gate["name"],
            percent(gate["value"], ".2"),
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


def registered(result: dict[str, Any], parts: str = "terms") -> list[Any]:
    """What became of the proxy."""
    proxy = result["proxy"]
    text = f"{_label(result)} ({proxy['terms']:,} {parts}) {STATUS[proxy['status']]}."
    unchanged = [] if proxy["new"] else ["Nothing has changed, so no new version was made."]
    loosened = [f"Loosened by an override: {limit}." for limit in proxy["loosened"]]
    return [
        "",
        verdict(result["passed"], text),
        *filter(None, [proxy["why"]]),
        *loosened,
        *unchanged,
    ]


def closing(result: dict[str, Any]) -> list[str]:
    return [
        *(f"Failed: {reason}" for reason in result.get("failures", ())),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        *(str(Finding(**found)) for found in result.get("findings", ()) if found["accepted"]),
        "",
        f"Report: {result['report']}",
    ]


def how_to_use(result: dict[str, Any], options: Options, command: str, out: str) -> str:
    workspace = f" --workspace {options.workspace}" if options.workspace else ""
    return f"Use it: ownfunds {command} --proxy {_label(result)} --out {out}{workspace}"


def _label(result: dict[str, Any]) -> str:
    return "{name}/{version}".format_map(result["proxy"])
