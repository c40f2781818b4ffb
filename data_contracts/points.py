"""Tables of outer points: a scenario's label, then one column for each risk factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ownfunds.data_contracts.reading.cells import frame_sheet
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.table import Column, Table, parse_table, read_table
from ownfunds.model.arrays import Floats


@dataclass(frozen=True)
class Points:
    #: Whole numbers if every label is one, or else text. Without labels, rows count from 1.
    scenario: pd.Series
    #: (points, factors)
    values: Floats
    table: Table


def read_points(points: pd.DataFrame | str | Path, factors: Sequence[str]) -> Points:
    columns = [Column("scenario", "text", optional=True), *map(Column, factors)]
    if isinstance(points, pd.DataFrame):
        table = parse_table(frame_sheet("The table of points", points), columns)
    else:
        table = read_table(Source.parse(points), columns)
    frame = table.frame
    if frame.empty:
        table.faults.append(table.fault("there is no row under the header."))
    labels = frame.get("scenario", pd.Series(np.arange(1, len(frame) + 1).astype(str), frame.index))
    for row in labels.index[labels.duplicated(keep=False)]:
        cause = f'the scenario "{labels[row]}" is on more than one row.'
        table.faults.append(table.fault(cause, row, "scenario"))
    table.raise_faults()
    if labels.str.fullmatch(r"0|[1-9][0-9]{0,17}").all():
        labels = labels.astype(np.int64)
    return Points(labels.reset_index(drop=True), frame[list(factors)].to_numpy(dtype=float), table)
