"""Using a registered proxy."""

from pathlib import Path

import pandas as pd

from ownfunds.data_contracts.points import read_points
from ownfunds.tasks.registry.loading import load_registered
from ownfunds.tasks.registry.stored_proxy import predictions
from ownfunds.tasks.workspace import Workspace


def predict(
    points: pd.DataFrame | str | Path, proxy: str, *, workspace: str | Path | None = None
) -> pd.DataFrame:
    """The values of `proxy` (`NAME@ALIAS` or `NAME/VERSION`) at each row of a table or a file."""
    loaded = load_registered(proxy, Workspace.locate(workspace))
    given = read_points(points, loaded.factors)
    table = predictions(loaded, given.values)
    table.insert(0, "scenario", given.scenario)
    return table
