"""Reading and grouping large files. Parts: numbers, million, error. Default: all of them."""

import resource
import sys
import tempfile
import time

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from _common import report, timed_command

import ownfunds
from ownfunds.data_contracts.reading.columns import Column
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.reading.table import read_table


def write_policies(study, rows):
    """Invented policies for the example's assets, as a French Excel would save them."""
    rng = np.random.default_rng(rows)
    example = pd.read_csv(study / "model_points.csv")
    age = rng.normal(60, 15, rows).clip(20, 98)
    seniority = np.minimum(rng.gamma(2, 5, rows), age - 18)
    reserve = rng.lognormal(0, 1.3, rows)
    reserve *= example.reserve.sum() / reserve.sum()
    guarantee = np.array(["0 %", "0,5 %", "1 %", "2 %", "2,5 %", "3,5 %"])
    days = (pd.Timestamp("2025-12-31") - pd.to_timedelta(np.arange(40_000), "D")).strftime(
        "%d/%m/%Y"
    )
    table = pd.DataFrame(
        {
            "N° contrat": np.arange(1, rows + 1),
            "Sexe": rng.choice(["H", "F"], rows),
            "Date de naissance": days[(age * 365.25).astype(int)],
            "Date d'effet": days[(seniority * 365.25).astype(int)],
            "Nombre": 1,
            "PM": reserve.round(2),
            "TMG": guarantee[(seniority / 6 + rng.random(rows)).astype(int).clip(0, 5)],
            "Prime": (0.03 * reserve * (rng.random(rows) < 0.2)).round(2),
            "Chargement": rng.choice([0.005, 0.008], rows),
            "Terme": np.where(rng.random(rows) < 0.1, rng.integers(1, 21, rows), 0),
        }
    )
    table.to_csv(study / "policies.csv", sep=";", decimal=",", index=False, encoding="cp1252")
    return "--set", "inputs.model_points=policies.csv", "--set", "strict=false"


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def numbers(study):
    names = [f"x{at}" for at in range(12)]
    values = np.random.default_rng(1).normal(size=(12, 1_000_000))
    pyarrow.csv.write_csv(pa.table(list(values), names), path := study / "numbers.csv")
    started = time.process_time()
    table = read_table(Source(path), list(map(Column, names)))
    ours = time.process_time() - started
    pd.read_csv(path)
    theirs = time.process_time() - started - ours
    assert np.array_equal(table.frame.to_numpy().T, values)
    report("A million rows of 12 numbers, CPU seconds", f"{ours:.1f}")
    report("  over pandas.read_csv", f"{ours / theirs:.2f}")


def million(study):
    cpu = {}
    for rows in (1_000, 1_000, 250_000, 1_000_000):  # the first fills the caches
        option, before = write_policies(study, rows), children_cpu()
        result, seconds, memory = timed_command(
            "group", study, *option, "--points", 1000, "--no-compare"
        )
        cpu[rows] = children_cpu() - before
        assert result["policies"] == rows
    report("A million policies into 1,000 points, seconds", f"{seconds:.1f}", "at most 60")
    report("  CPU seconds", f"{cpu[1_000_000]:.1f}")
    report("  memory, GB", f"{memory:.2f}", "at most 3")
    growth = (cpu[1_000_000] - cpu[1_000]) / (cpu[250_000] - cpu[1_000])
    report("  CPU for four times the rows, less start-up", f"x {growth:.1f}", "at most about 4")


def error(study):
    option = write_policies(study, 20_000)
    result, seconds, _ = timed_command("group", study, *option, "--points", 1000)
    for name, target in (("best_estimate", "0.1%"), ("scr", "1%")):
        change = result["comparison"][name]
        shown = f"{change['error']:+.4%} ± {change['error_se']:.4%}"
        report(f"20,000 policies into 1,000 points: {name}", shown, f"within {target}")
    report("  seconds", f"{seconds:.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        example = ownfunds.init(folder).parent
        for part in (numbers, million, error):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(example)
