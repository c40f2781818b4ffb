"""The registered versions: using them, deciding on them, checking and exporting them."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ownfunds.api.common import settings_as_input
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.outside.points import read_points
from ownfunds.data_contracts.writing.atomic import replacing
from ownfunds.service.tracking import tracked
from ownfunds.tasks.registry import auditing, decisions
from ownfunds.tasks.registry.comparing import differences
from ownfunds.tasks.registry.contents.dossier import files_uri
from ownfunds.tasks.registry.display import mirror
from ownfunds.tasks.registry.loading import aliases, find_version, load_registered, open_dossier
from ownfunds.tasks.registry.opening import changing, glance_at, open_existing
from ownfunds.tasks.registry.stored_proxy import dump_proxy, predictions
from ownfunds.tasks.registry.trail.folder import TrailFolder
from ownfunds.tasks.registry.trail.ledger import AuditLedger
from ownfunds.tasks.registry.trail.records import Version
from ownfunds.tasks.registry.verifying import judge, sample_points
from ownfunds.tasks.runtime.plain_json import plain
from ownfunds.tasks.workspace.folder import Workspace

Folder: TypeAlias = str | Path | None

#: The rows of an exported workbook.
WORKBOOK_POINTS = 20


def list_proxies(name: str | None = None, *, workspace: Folder = None) -> list[dict[str, Any]]:
    """Every version, or those of the proxy `name`, oldest first."""
    with glance_at(Workspace.locate(workspace)) as ledger:
        versions = [
            v for each in _names(ledger, name) for v in ledger.trail(each).versions.values()
        ]
        return _outlines(ledger, versions)


def show_proxy(proxy: str, *, workspace: Folder = None) -> dict[str, Any]:
    """What a version holds, and every decision on the champion of its name."""
    with open_existing(Workspace.locate(workspace)) as ledger:
        version = find_version(ledger, proxy)
        with open_dossier(ledger, version) as dossier:
            trail = ledger.trail(version.name)
            manifest, loaded = dossier.intact().manifest, dossier.proxy
            return {
                **_outlines(ledger, [version])[0],
                "flow": manifest["flow"]["name"],
                **{key: manifest[key] for key in ("seed", "inputs", "code", "dependencies")},
                "targets": {
                    name: {"kind": function.kind, "terms": function.terms}
                    for name, function in loaded.targets.items()
                },
                **{
                    part: dossier.read(f"{part}.json")
                    for part in ("domain", "settings", "summary", "comparison")
                },
                "history": [asdict(made) for made in trail.decisions],
                "attachments": [
                    {"by": e.by, "at": e.at, "file": e.body["file"]}
                    for e in trail.about(version.version, "attachment")
                ],
                "artifacts": files_uri(ledger.client, version.run_id),
                "files": manifest["files"],
                "manifest_sha256": dossier.seal,
            }


def compare_proxies(old: str, new: str, *, workspace: Folder = None) -> dict[str, Any]:
    """What changed from `old` to `new`, and the errors of both on the points of `new`."""
    with (
        open_existing(Workspace.locate(workspace)) as ledger,
        open_dossier(ledger, find_version(ledger, old)) as before,
        open_dossier(ledger, find_version(ledger, new)) as after,
    ):
        return differences(before.intact(), after.intact())


def promote_proxy(
    proxy: str, reason: str, *, override: bool = False, workspace: Folder = None
) -> dict[str, Any]:
    """Make a version the champion. One that failed a gate needs `override`."""
    with open_existing(Workspace.locate(workspace)) as ledger:
        version = find_version(ledger, proxy)
        with changing(ledger, version.name):
            decision = decisions.decide(ledger, version, "promote", reason, override)
    return {"name": version.name, **asdict(decision)}


def rollback_proxy(
    name: str, reason: str, *, override: bool = False, workspace: Folder = None
) -> dict[str, Any]:
    """Make the champion before the present one champion again."""
    home = Workspace.locate(workspace)
    if "/" in name or "@" in name.removesuffix("@champion"):
        raise refuse(name, "give the name alone. To choose the version, use `proxies promote`.")
    with open_existing(home) as ledger:
        name = find_version(ledger, name).name
        with changing(ledger, name) as trail:
            version = find_version(ledger, f"{name}/{decisions.former_champion(trail)}")
            decision = decisions.decide(ledger, version, "rollback", reason, override)
    return {"name": name, **asdict(decision)}


def audit_proxies(
    name: str | None = None, *, repair: bool = False, workspace: Folder = None
) -> dict[str, Any]:
    """Check every trail, file, tag, alias and metric, with nothing computed again: see `passed`.

    `repair` first puts back what MLflow shows, and records that in the trail.
    """
    with open_existing(Workspace.locate(workspace)) as ledger:
        found, repaired, trails = [] if name else auditing.unsealed_names(ledger), [], {}
        for each in _names(ledger, name):
            if repair:
                with ledger.folder.lock(each):
                    ledger.refresh()
                    repaired += mirror.repair(ledger, each, auditing.audit(ledger, each))
            found += [drift.found for drift in auditing.audit(ledger, each)]
            trail = ledger.examine(each)
            trails[each] = {
                "versions": len(trail.versions),
                "decisions": len(trail.decisions),
                "champion": trail.champion,
                "head": trail.entries[-1].digest if trail.entries else None,
                "repairs": [
                    {"by": e.by, "at": e.at, **e.body} for e in trail.entries if e.kind == "repair"
                ],
            }
    return {
        "passed": not any(each.fault for each in found),
        "proxies": trails,
        "discrepancies": [asdict(each) for each in found],
        "repaired": [asdict(each) for each in repaired],
    }


def signing_keys(
    trust: str | None = None, owner: str = "", *, workspace: Folder = None
) -> dict[str, Any]:
    """Your public key, and the keys that are believed here. `trust` adds that of `owner`."""
    keys = TrailFolder.of(Workspace.locate(workspace)).keys
    if trust is not None:
        keys.trust(trust, owner)
    yours = keys.public
    return {"key": yours, "trusted": [{"key": k, "owner": o} for k, o in keys.trusted().items()]}


def verify_proxy(
    proxy: str, *, workspace: Folder = None, threads: int | None = None
) -> dict[str, Any]:
    """Check a version's files, then compute it again from its stored inputs: see `reproduced`."""
    home = Workspace.locate(workspace)
    with open_existing(home) as ledger:
        version = find_version(ledger, proxy)
        with open_dossier(ledger, version) as dossier:
            tampered = auditing.falsehoods(ledger, version, dossier)
            result = {"name": version.name, "version": version.version, "tampered": tampered}
            if tampered:
                return {**result, "reproduced": False, "identical": False}
            with tracked(home), settings_as_input():
                from ownfunds.flows.reproduce import recompute

                return {**result, **plain(judge(dossier, recompute(dossier, threads)))}


def export_proxy(proxy: str, out: str | Path, *, workspace: Folder = None) -> Path:
    """Write a version as `.json`, or as an `.xlsx` workbook with live formulas."""
    from ownfunds.tasks.export.workbook import write_workbook

    path = Path(out)
    if path.suffix.lower() not in (".json", ".xlsx"):
        raise refuse(path.name, "the extension must be .json or .xlsx.")
    if path.is_dir() or not path.resolve().parent.is_dir():
        raise refuse(str(path), "give a file in a folder that exists.")
    with open_existing(Workspace.locate(workspace)) as ledger:
        version = find_version(ledger, proxy)
        with open_dossier(ledger, version) as dossier, replacing(path) as draft:
            loaded, outline = dossier.intact().proxy, _outlines(ledger, [version])[0]
            about = {key: outline[key] for key in ("name", "version", "passed", "created")}
            about["sha256"] = version.sha256
            if path.suffix.lower() == ".json":
                draft.write_text(json.dumps(about | json.loads(dump_proxy(loaded)), indent=1))
            else:
                write_workbook(loaded, sample_points(dossier, WORKBOOK_POINTS), about, draft)
    return path


def _names(ledger: AuditLedger, name: str | None) -> list[str]:
    names = ledger.names()
    if name and name not in names:
        raise refuse(name, f"no such proxy is registered. Found: {', '.join(names) or 'none'}.")
    return [name] if name else names


def _outlines(ledger: AuditLedger, versions: list[Version]) -> list[dict[str, Any]]:
    """From the trail. MLflow is asked only what has been deleted there."""
    shown = {(each.name, int(each.version), each.run_id) for each in ledger.shown_versions()}
    held = {name: aliases(ledger, name) for name in {version.name for version in versions}}
    keys = ("passed", "created", "by", "valuation_date", "scr", "solvency_ratio", "run_id")
    return [
        {
            "name": each.name,
            "version": each.version,
            "aliases": sorted(alias for alias, n in held[each.name].items() if n == each.version),
            **{key: getattr(each, key) for key in (*keys, "loosened", "adopted")},
            "deleted": (each.name, each.version, each.run_id) not in shown,
        }
        for each in versions
    ]


def predict(
    points: pd.DataFrame | str | Path, proxy: str, *, workspace: str | Path | None = None
) -> pd.DataFrame:
    """The values of `proxy` (`NAME@ALIAS` or `NAME/VERSION`) at each row of a table or a file."""
    loaded = load_registered(proxy, Workspace.locate(workspace))
    given = read_points(points, loaded.factors)
    table = predictions(loaded, given.values)
    table.insert(0, "scenario", given.scenario)
    return table
