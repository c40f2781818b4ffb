"""`predict`, and the `proxies` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ownfunds
from ownfunds.commands.common import (
    Options,
    Outcome,
    OutOption,
    written,
)
from ownfunds.commands.views import registry as views

Reference = Annotated[str, typer.Argument(help="NAME/VERSION or NAME@ALIAS; NAME is its champion.")]
Reason = Annotated[str, typer.Option(help="Why. It is recorded, with who and when.")]
Override = Annotated[bool, typer.Option("--override", help="Accept a version that failed a gate.")]


def list_(options: Options, name: Annotated[str | None, typer.Argument()] = None) -> Outcome:
    """List the versions of every proxy, or of one."""

    versions = ownfunds.list_proxies(name, workspace=options.workspace)
    return Outcome({"versions": versions}, views.versions(versions))


def show(options: Options, proxy: Reference) -> Outcome:
    """Show what a version holds, and who chose each champion."""

    found = ownfunds.show_proxy(proxy, workspace=options.workspace)
    return Outcome(found, views.version(found))


def compare(options: Options, old: Reference, new: Reference) -> Outcome:
    """Show what changed in inputs, settings, terms, errors and the SCR."""

    found = ownfunds.compare_proxies(old, new, workspace=options.workspace)
    return Outcome(found, views.comparison(found))


def promote(
    options: Options, proxy: Reference, reason: Reason, override: Override = False
) -> Outcome:
    """Make a version the champion."""

    return _decided(
        ownfunds.promote_proxy(proxy, reason, override=override, workspace=options.workspace)
    )


def rollback(options: Options, name: str, reason: Reason, override: Override = False) -> Outcome:
    """Go back to the champion before the present one."""

    return _decided(
        ownfunds.rollback_proxy(name, reason, override=override, workspace=options.workspace)
    )


def verify(options: Options, proxy: Reference) -> Outcome:
    """Check a version's files, and compute it again from its stored inputs."""

    found = ownfunds.verify_proxy(proxy, workspace=options.workspace, threads=options.threads)
    return Outcome(found, views.verification(found), found["reproduced"])


def audit(
    options: Options,
    name: Annotated[str | None, typer.Argument()] = None,
    repair: Annotated[
        bool, typer.Option("--repair", help="Put back what MLflow shows; that is recorded.")
    ] = False,
) -> Outcome:
    """Check the whole registry against its seals, with nothing computed again."""

    found = ownfunds.audit_proxies(name, repair=repair, workspace=options.workspace)
    return Outcome(found, views.audit(found), found["passed"])


def keys(
    options: Options,
    trust: Annotated[
        str | None, typer.Option(metavar="KEY", help="Believe what this public key has signed.")
    ] = None,
    owner: Annotated[str, typer.Option(help="Whose that key is.")] = "",
) -> Outcome:
    """Show your public key, and the keys whose signatures are believed."""

    found = ownfunds.signing_keys(trust, owner, workspace=options.workspace)
    return Outcome(found, views.keys(found))


def export(
    options: Options,
    proxy: Reference,
    out: Annotated[Path, typer.Option(help="The file to write: .json, or .xlsx with formulas.")],
) -> Outcome:
    """Write a proxy as JSON, or as a workbook whose formulas give its values."""

    path = ownfunds.export_proxy(proxy, out, workspace=options.workspace)
    return Outcome({"out": path}, [f"Wrote {path}."])


def _decided(decision: dict[str, Any]) -> Outcome:
    return Outcome(decision, [f"{decision['name']}: {views.decision(decision)}"])


def predict(
    options: Options,
    points: Annotated[str, typer.Argument(help="A table with a column for each risk factor.")],
    proxy: Annotated[str, typer.Option(help="NAME@ALIAS or NAME/VERSION.")],
    out: OutOption,
) -> Outcome:
    """Evaluate a registered proxy."""
    from ownfunds.data_contracts.writing.tables import check_destination

    check_destination(out)
    values = ownfunds.predict(points, proxy, workspace=options.workspace)
    outside, outcome = int((~values["in_domain"]).sum()), written(values, out)
    notes = [f"{outside:,} are outside the fitted domain: see in_domain."] if outside else []
    return Outcome({**outcome.data, "outside_domain": outside}, [*outcome.display, *notes])


COMMANDS = (list_, show, compare, promote, rollback, audit, verify, keys, export)
