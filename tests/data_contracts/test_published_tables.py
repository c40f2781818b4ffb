import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from support.commands import answer


def workbook(shared, year):
    return shared / "data" / "eiopa" / f"EIOPA_RFR_{year}1231_Term_Structures.xlsx"


def euro_column(path, sheet):
    rows = (
        CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    )
    return [row[2] for row in rows[:160]]


@pytest.mark.parametrize(
    ("year", "base", "adjusted"),
    [(2020, -0.00367, -0.00297), (2022, 0.03092, 0.03282), (2025, 0.02863, 0.03003)],
)
def test_eiopa_workbooks_give_the_published_ten_year_rate(shared, year, base, adjusted):
    assert answer("curve", workbook(shared, year))["spot"][9] == base
    assert answer("curve", workbook(shared, year), "--va")["spot"][9] == adjusted


@pytest.mark.parametrize("year", [2020, 2022])
@pytest.mark.parametrize("shock", ["up", "down"])
@pytest.mark.parametrize("va", [False, True])
def test_shocks_match_eiopas_own_sheets(shared, year, shock, va):
    path = workbook(shared, year)
    published = euro_column(path, f"Spot_{'WITH' if va else 'NO'}_VA_shock_{shock.upper()}")[10:]
    ours = answer("curve", path, "--shock", shock, *["--va"] * va)["spot"]
    assert ours == pytest.approx(published, abs=1e-5)


@pytest.mark.parametrize("year", [2020, 2022, 2025])
def test_twenty_rates_extrapolate_to_eiopas_curve(shared, tmp_path, year):
    column = euro_column(workbook(shared, year), "RFR_spot_no_VA")
    ufr, alpha, rates = column[6] / 100, column[7], column[10:]
    path = tmp_path / "rates.csv"
    pd.DataFrame({"maturity": range(1, 21), "rate": rates[:20]}).to_csv(path, index=False)
    given = answer("curve", path, "--set", f"curve.ufr={ufr}", "--set", f"curve.alpha={alpha}")
    assert given["spot"] == pytest.approx(rates, abs=4e-5)
    searched = answer("curve", path, "--set", f"curve.ufr={ufr}")
    assert searched["alpha"] == pytest.approx(alpha, abs=0.002)


@pytest.mark.parametrize(
    ("source", "survivors"), [("TH00-02_D.xls", 85_538), ("TF00-02_D.xls", 93_329)]
)
def test_period_tables_give_the_published_survivors(shared, source, survivors):
    qx = answer("mortality", shared / "data" / "mortality" / source)["qx"]
    assert 100_000 * np.prod([1 - qx[str(age)] for age in range(60)]) == pytest.approx(survivors)
    assert list(qx.values())[-1] == 1


@pytest.mark.parametrize(("sheet", "survivors"), [("TGH05", 96_430), ("TGF05", 97_222)])
def test_a_generation_starts_at_its_first_age(shared, sheet, survivors):
    source = shared / "data" / "mortality" / f"TGF05-TGH05.xls#{sheet}"
    qx = answer("mortality", source, "--generation", 1950)["qx"]
    alive = 100_000 * np.prod([1 - rate for age, rate in qx.items() if int(age) < 60])
    assert "0" not in qx
    assert alive == pytest.approx(survivors)


def test_an_ambiguous_table_is_not_guessed(shared):
    source = shared / "data" / "mortality" / "TGF05-TGH05.xls"
    assert "#TGH05" in answer("mortality", source, status=2)["faults"][0]["cause"]
    assert "--generation" in answer("mortality", f"{source}#TGH05", status=2)["faults"][0]["cause"]
