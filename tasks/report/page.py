"""What every report shares: its templates, its money unit, and figures that live in the page."""

import base64
import hashlib
import io
import re
from dataclasses import dataclass, replace
from importlib.metadata import version
from math import isfinite
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ownfunds.model.findings import Finding
from ownfunds.tasks.report.outline import with_contents
from ownfunds.tasks.results.wording import readable

INK, BLUE, ORANGE, GREEN, GREY = "#1c2733", "#1f5fa8", "#d9730d", "#2e7d5b", "#8a94a0"
#: In inches: a figure's width, and the room left of each panel, right of it, above and below.
WIDTH, MARGINS = 10, (0.72, 0.08, 0.3, 0.5)
#: The only script that a page may run, and only if it has `sliders`: its policy names this hash.
SCRIPT = (Path(__file__).with_name("templates") / "what_if.js").read_text("utf-8")
_SCRIPT_HASH = base64.b64encode(hashlib.sha256(SCRIPT.encode()).digest()).decode()


@dataclass(frozen=True)
class Unit:
    """The multiple of the inputs' unit in which a report shows money."""

    size: float
    name: str
    decimals: int

    @classmethod
    def suited_to(cls, amount: float) -> "Unit":
        if abs(amount) >= 1e8:
            return cls(1e6, "millions", 2)
        if abs(amount) >= 1e5:
            return cls(1e3, "thousands", 2)
        return cls(1.0, "units", 2 if abs(amount) >= 100 else 4)

    def show(self, amount: float, signed: bool = False) -> str:
        if not isfinite(amount):
            return "n/a"
        return f"{amount / self.size:{'+' if signed else ''}z,.{self.decimals}f}"


def name_of(target: str) -> str:
    """What a reader calls the target that an SCR is measured on."""
    return readable("nav" if target == "nav" else "own_funds")


def render_page(
    beside: str, template: str, unit: Unit, *, users_names: bool = False, **context: Any
) -> str:
    """`template` is in the `templates` beside that file. All is escaped, so text stays text.

    With `users_names`, factors and targets are an outside model's, and are shown as they are.
    """
    folders = [Path(file).with_name("templates") for file in (beside, __file__)]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"money": unit.show, "percent": _percent, "count": "{:,}".format}
    environment.filters |= {"readable": str if users_names else readable, "prose": _prose}
    measured = (lambda _: readable("own_funds")) if users_names else name_of
    page = environment.get_template(template).render(
        unit=unit,
        name_of=measured,
        release=version("ownfunds"),
        script_hash=_SCRIPT_HASH,
        **context,
    )
    return with_contents(page)


def _prose(message: object) -> Markup:
    """One of our messages, with what it quotes in backticks set as code."""
    if isinstance(message, Finding) and message.accepted:  # the reason is the user's own text
        return _prose(replace(message, accepted=None)) + f" Accepted: {message.accepted}"
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def _percent(share: float, decimals: int = 2) -> str:
    return f"{share:z.{decimals}%}" if isfinite(share) else "n/a"


def panels(
    rows: int, columns: int, height: float = 3.1, fitted: bool = False, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its axes in reading order.

    Margins are fixed, with room for a number. `fitted` ones suit longer labels, at twice the time.
    """
    figure = Figure(figsize=(WIDTH, height * rows), layout="constrained" if fitted else None)
    if not fitted:
        left, right, top, bottom = MARGINS
        figure.subplots_adjust(
            left=left / WIDTH,
            right=1 - right / WIDTH,
            top=1 - top / (height * rows),
            bottom=bottom / (height * rows),
            wspace=(left + right) / (WIDTH / columns - left - right),
            hspace=(top + bottom) / (height - top - bottom),
        )
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for axis in axes:
        axis.spines[["top", "right"]].set_visible(False)
        axis.spines[["left", "bottom"]].set_color(GREY)
        axis.tick_params(colors=INK, labelsize=8, color=GREY)
        axis.locator_params(nbins=6 if columns < 3 else 4)
        axis.grid(color="#e6e9ed", linewidth=0.7)
        axis.set_axisbelow(True)
    return figure, axes


def label(axis: Axes, title: str, x: str = "", y: str = "") -> None:
    axis.set_title(title, loc="left", y=1.0, fontsize=10, color=INK, parse_math=False)
    axis.set_xlabel(x, fontsize=8.5, color=INK, parse_math=False)
    axis.set_ylabel(y, fontsize=8.5, color=INK, parse_math=False)


def embed(figure: Figure) -> str:
    """The figure as a `data:` address."""
    buffer = io.BytesIO()
    if engine := figure.get_layout_engine():  # `savefig` would draw it all once more to lay it out
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(buffer, format="png", metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}"
