"""The model point and lapse tables."""

from datetime import date

import numpy as np
import pandas as pd

from ownfunds.data_contracts.expectations import run_suite
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.table import DAYS_IN_A_YEAR, Column, Table, read_table
from ownfunds.model.alm.portfolio import ModelPoints
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.arrays import Floats, Integers

SEXES = {"m": "M", "male": "M", "h": "M", "f": "F", "female": "F"}
PRODUCTS = {"euro": "euro", "savings": "euro", "euro_savings": "euro"}
#: Each count of years, and the date that may stand in for it.
DATED = {"age": "birth_date", "seniority": "subscription_date"}


def read_model_points(source: Source, today: date, rules: FundRules) -> Table:
    columns = [
        Column("id", "text", default=""),
        Column("product", "word", default="euro", spellings=PRODUCTS),
        Column("sex", "word", spellings=SEXES),
        *(Column(years, alternative=dated) for years, dated in DATED.items()),
        *(Column(dated, "date", optional=True) for dated in DATED.values()),
        Column("policies"),
        Column("reserve"),
        Column("guaranteed_rate"),
        Column("profit_share", default=rules.profit_share),
        Column("loading", default=rules.loading),
        Column("premium", default=0.0),
        Column("term", "years", default=0.0),
    ]
    table = read_table(source, columns, today)
    frame = table.frame
    for years, dated in DATED.items():
        if years not in frame:
            frame[years] = (pd.Timestamp(today) - frame[dated]).dt.days / DAYS_IN_A_YEAR
            table.headers[years] = table.headers[dated]
        elif dated in frame:
            table.unused.append(table.headers[dated])
    ids, age_at_entry = frame["id"].replace("", None), frame["age"] - frame["seniority"]
    run_suite("model_points", table, frame.assign(id=ids, age_at_entry=age_at_entry))
    return table


def whole_years(years: pd.Series) -> Integers:
    """To the nearest year, since the projection moves a year at a time."""
    return np.floor(years.to_numpy(dtype=float) + 0.5).astype(np.int64)


def to_model_points(frame: pd.DataFrame) -> ModelPoints:
    amounts = ("policies", "reserve", "guaranteed_rate", "profit_share", "loading", "premium")
    return ModelPoints(
        female=(frame["sex"] == "F").to_numpy(),
        age=whole_years(frame["age"]),
        seniority=whole_years(frame["seniority"]),
        term=np.maximum(whole_years(frame["term"]), (frame["term"] > 0).to_numpy()),
        start=np.zeros(len(frame), dtype=np.int64),
        **{name: frame[name].to_numpy(dtype=float) for name in amounts},
    )


def read_lapses(source: Source) -> Table:
    table = read_table(source, [Column("seniority"), Column("rate")])
    run_suite("lapses", table, table.frame.assign(seniority_fraction=table.frame["seniority"] % 1))
    return table


def to_lapse_rates(frame: pd.DataFrame) -> Floats:
    """The rate at seniority 0, 1, 2... Each row holds until the next."""
    rates = frame.set_index(whole_years(frame["seniority"]))["rate"]
    return rates.reindex(range(rates.index.max() + 1)).ffill().bfill().to_numpy(dtype=float)
