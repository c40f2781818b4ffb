"""How the `proxies` commands show their results to people."""

from typing import Any

from ownfunds.commands.views.terminal import table, verdict
from ownfunds.commands.views.verdicts import against_champion, gates_table

#: Lines or terms shown of a long list. The JSON has them all.
MOST = 12
LABELS = {
    "assets": "Assets",
    "best_estimate": "Best estimate",
    "nav": "Value to the shareholder",
    "own_funds": "Own funds",
    "scr": "SCR",
    "scr_se": "Its standard error",
    "solvency_ratio": "Solvency ratio",
    "validation.rmse": "Validation RMSE",
    "validation.max_error": "Largest validation error",
}


def versions(found: list[dict[str, Any]]) -> list[Any]:
    rows = [
        (
            f"{item['name']}/{item['version']}",
            one_line(", ".join(item["aliases"] + ["(deleted)"] * item["deleted"])),
            ("loosened" if item["loosened"] else "passed") if item["passed"] else "FAILED",
            item["valuation_date"] or "",
            one_line(item["by"]),
            _number(item["scr"]),
            _figure("solvency_ratio", item["solvency_ratio"]),
        )
        for item in found
    ]
    header = ("Version", "Aliases", "Gates", "Date", "By", "SCR", "Ratio")
    grid = table(rows, header, left=5)
    grid.padding = (0, 1)
    return [grid if rows else "No proxy is registered."]


def audit(found: dict[str, Any]) -> list[Any]:
    def told(title: str, each: dict[str, Any]) -> str:
        number = f"/{each['version']}" if each["version"] else ""
        return one_line(f"{title}: {each['name']}{number}, {each['what']}: {each['how']}.")

    rows = [
        (
            one_line(name),
            (t["head"] or "")[:16],
            *map(str, (t["versions"], t["decisions"], len(t["repairs"]), t["champion"] or "")),
        )
        for name, t in found["proxies"].items()
    ]
    header = ("Proxy", "Last entry", "Versions", "Decisions", "Repairs", "Champion")
    outcome = "as it was sealed" if found["passed"] else "not as it was sealed"
    grid = table(rows, header, left=2)
    grid.padding = (0, 1)
    return [
        grid if rows else "No proxy is registered.",
        "",
        *(told("Put back", each) for each in found["repaired"]),
        *(told("FAULT" if each["fault"] else "Note", each) for each in found["discrepancies"]),
        verdict(found["passed"], f"The registry is {outcome}."),
    ]


def keys(found: dict[str, Any]) -> list[Any]:
    lines = [f"  {each['key']}  {one_line(each['owner'])}" for each in found["trusted"]]
    return [f"Your public key: {found['key']}", "Believed here:", *lines]


def one_line(text: str) -> str:
    """With line breaks and terminal codes spelt out, so that no text can pass for another line."""
    spelt = (c if c.isprintable() or c in "\xa0\u202f" else ascii(c)[1:-1] for c in text)
    return "".join(spelt)


def version(found: dict[str, Any]) -> list[Any]:
    summary, code, domain = found["summary"], found["code"], found["domain"]
    name = " ".join([f"{found['name']}/{found['version']}", *(f"@{a}" for a in found["aliases"])])
    inputs = [
        (key, given["file"].rpartition("/")[2], given["sha256"][:12])
        for key, given in found["inputs"].items()
    ]
    ranges = zip(domain["factors"], domain["low"], domain["high"], strict=True)
    validation = summary.get("validation") or {}
    return [
        verdict(found["passed"], name),
        f"Made by {one_line(found['by'])} at {found['created']} with `{found['flow']}`"
        + ("." if found["seed"] is None else f", seed {found['seed']}."),
        *(["It was made before there were seals, and sealed as found."] * found["adopted"]),
        *(f"Loosened by an override: {limit}." for limit in found["loosened"]),
        f"ownfunds {code['ownfunds']} (code {code['sha256'][:12]}), Python {code['python']}.",
        *(f"{key}: {t['kind']}, {t['terms']} terms." for key, t in found["targets"].items()),
        "",
        table((text, _figure(key, summary[key])) for key, text in LABELS.items() if key in summary),
        *([gates_table(validation)] if validation.get("gates") else []),
        *against_champion(found["comparison"]),
        "",
        table(inputs, ("Input", "File", "SHA-256"), left=3),
        "",
        table(((f, _number(a), _number(b)) for f, a, b in ranges), ("Factor", "From", "To")),
        "",
        *map(decision, found["history"]),
        *(one_line("Attached by {by} at {at}: {file}".format_map(a)) for a in found["attachments"]),
        f"Files: {found['artifacts']}",
    ]


def decision(made: dict[str, Any]) -> str:
    previous = f" in place of {made['previous']}" if made["previous"] else ""
    how = made["action"] + ", OVERRIDING a failed gate" * made["override"]
    how += "".join(f", LOOSENING {limit}" for limit in made["loosened"])
    return one_line(
        f"version {made['version']} became champion{previous} "
        f"({how}; {made['by']}, {made['at']}): {made['reason']}"
    )


def comparison(found: dict[str, Any]) -> list[Any]:
    rows = [(LABELS[key], *_pair(key, f["old"], f["new"])) for key, f in found["figures"].items()]
    same = found["same_points"]
    rows += [
        (f"RMSE of {target}, same points", *_pair("", e["other"]["rmse"], e["this"]["rmse"]))
        for target, e in same["targets"].items()
    ]
    lines = [
        f"Inputs that changed: {', '.join(found['inputs']) or 'none'}.",
        *_changes("Settings", found["settings"]),
        *_changes("Code", found["code"]),
        *_changes("Dependencies", found["dependencies"]),
        *(
            f"Factors {how}: {', '.join(names)}."
            for how, names in found["factors"].items()
            if names
        ),
    ]
    for target, terms in found["terms"].items():
        old, new = ("{terms} terms ({kind})".format_map(terms[side]) for side in ("old", "new"))
        lines.append(f"{target}: from {old} to {new}.")
        for how in ("added", "removed"):
            if names := terms.get(how):
                lines.append(f"  {len(names)} {how}: {', '.join(map(str.strip, _some(names)))}")
    if "reason" in same:
        lines.append(f"Not compared on the same points. {same['reason']}")
    return [table(rows, ("", found["old"], found["new"], "Change")), "", *lines]


def verification(found: dict[str, Any]) -> list[Any]:
    name = f"{found['name']}/{found['version']}"
    if found["tampered"]:
        files = (one_line(f"  {file}: {what}") for file, what in found["tampered"].items())
        return [verdict(False, f"{name} is not as it was registered."), *files]
    how = "to the last digit" if found["identical"] else "up to rounding"
    outcome = f"reproduces {how}" if found["reproduced"] else "does not reproduce"
    moved = [
        f"  {key}: {d['stored']} is now {d['recomputed']}"
        for key, d in found["differences"].items()
    ]
    return [
        verdict(found["reproduced"], f"{name} {outcome}."),
        f"Its files are intact. The proxy and {found['figures']:,} figures were computed again.",
        *_corrections(found),
        *_some(moved),
        *([] if found["identical"] else [f"Largest gap in the proxy: {found['proxy_gap']}."]),
        *_changes("Code", found["code"]),
        *_changes("Dependencies", found["dependencies"]),
    ]


def _corrections(found: dict[str, Any]) -> list[str]:
    if found["reproduced"] or not found["corrections"]:
        return []
    return [
        "The release that made it has been corrected since. These corrections apply to it:",
        *(f"  {code}: {change}" for code, change in found["corrections"].items()),
        "Release {commit} (format {format}) reproduces it: see docs/upgrading.md.".format_map(
            found["reproduced_by"]
        ),
    ]


def _changes(title: str, changed: dict[str, dict[str, Any]]) -> list[str]:
    lines = [f"  {key}: from {c['old']} to {c['new']}" for key, c in changed.items()]
    return [f"{title} that changed:", *_some(lines)] if lines else []


def _some(items: list[str]) -> list[str]:
    return items[:MOST] + [f"  and {len(items) - MOST} more"] * (len(items) > MOST)


def _pair(key: str, old: float | None, new: float | None) -> tuple[str, str, str]:
    change = f"{(new - old) / abs(old):+.2%}" if old and new is not None else ""
    return _figure(key, old), _figure(key, new), change


def _figure(key: str, value: float | None) -> str:
    return f"{value:.1%}" if key == "solvency_ratio" and value is not None else _number(value)


def _number(value: float | None) -> str:
    if value is None:
        return "n/a"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
