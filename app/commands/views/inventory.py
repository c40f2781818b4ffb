"""How `check` shows an inventory."""

from collections.abc import Iterator
from typing import Any

from ownfunds.commands.views.terminal import table

_SHOWN = 15


def inventory_view(found: dict[str, Any]) -> Iterator[Any]:
    """`found` is its reconciliation."""
    rows = [
        (
            *(each["label"] + " *" * (not each["modelled"]), each["held_as"], f"{each['lines']:,}"),
            *(f"{each[name]:,.0f}" for name in ("market_value", "book_value")),
        )
        for each in found["classes"]
    ]
    book = sum(each["book_value"] for each in found["classes"])
    rows += [
        ("In the model", "", "", f"{found['in_model']:,.0f}", f"{book:,.0f}"),
        ("In the owned portfolios", "", "", f"{found['in_files']:,.0f}", ""),
        ("Difference", "", "", f"{found['difference']:,.0f}", ""),
    ]
    headers = ("Class", "Held as", "Lines", f"Market, {found['currency']}", "Book")
    yield table(rows, headers, left=2)
    yield from _listed("portfolios", [_portfolio(each) for each in found["portfolios"]])
    lines = sorted(found["not_modelled"], key=lambda line: -abs(line["market_value"]))
    yield from _listed("* cannot be modelled as they are", [_line(line) for line in lines])
    foreign = [f"{code} {amount:,.0f}" for code, amount in found["foreign_currencies"].items()]
    if foreign:
        yield f"    in other currencies, net of forwards: {'; '.join(foreign)}"


def _listed(title: str, texts: list[str]) -> Iterator[str]:
    if texts:
        yield f"    {title}:"
    yield from (f"      {text}" for text in texts[:_SHOWN])
    if len(texts) > _SHOWN:
        yield f"      and {len(texts) - _SHOWN:,} more, which --json lists"


def _portfolio(found: dict[str, Any]) -> str:
    stated = found["net_asset_value"]
    against = "" if stated is None else f", for a net asset value of {stated:,.0f}"
    total = f"{found['lines']:,} lines worth {found['market_value']:,.0f}"
    return f"{found['portfolio']}, {found['use']}: {total}{against}"


def _line(line: dict[str, Any]) -> str:
    name = " ".join(filter(None, (line["cic"], line["id"], line["name"])))
    place = f"{line['file']}, row {line['row']}"
    return f"{place}: {name}, {line['market_value']:,.0f}, as {line['held_as']}"
