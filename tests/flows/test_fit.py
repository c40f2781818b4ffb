"""An outside model, played by a formula whose SCR is known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import ownfunds
from ownfunds.data_contracts.outside.factors import read_factors
from ownfunds.data_contracts.outside.files import OutsideFiles, load_outside
from ownfunds.data_contracts.outside.results import read_results
from ownfunds.model.capital import outside
from ownfunds.model.proxy.methods import ProxySettings
from ownfunds.model.proxy.outside_validation import validate_outside
from ownfunds.model.proxy.validation import ValidationSettings

from support.commands import answer, invoke
from support.outside import files, model, write_runs


def write(path, text):
    path.write_text(text)
    return str(path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("outside")
    write_runs(made)
    return made


@pytest.fixture
def fitted(tour):
    return tour["fit"]


def test_fit_finds_the_scr_and_corrects_it_by_the_precise_points(fitted):
    scr = 100 - 0.98 * (200 - 100 * np.exp(0.2 * ndtri(0.995)))
    assert fitted["scr_proxy"] == pytest.approx(scr, rel=0.01)
    assert fitted["scr"] == pytest.approx(scr + 0.98 * 2, rel=0.004)
    assert fitted["targets"] == ["nav", "be"]
    assert set(fitted["methods"]["nav"]["rmse"]) == {"polynomial", "replicating", "neural"}
    assert fitted["proxy"]["champion"]
    assert "Capital by risk factor" in Path(fitted["report"]).read_text("utf-8")


def test_predict_gives_every_target_and_flags_what_is_outside(fitted, tour):
    points = pd.DataFrame({"id": ["a", "b"], "rates": [0, 0.2], "shares": 0.05, "lapse": 0.0})
    values = ownfunds.predict(points, "mine@champion", workspace=tour.workspace)
    assert values.iloc[0].tolist() == ["a", pytest.approx(100, abs=0.4), pytest.approx(903.5), True]
    assert not values.in_domain[1]


def test_a_second_round_is_one_command(fitted, tour, folder, tmp_path):
    out = tmp_path / "near.csv"
    words = "design", "--kind", "quantile", "--out", out, "--workspace", tour.workspace
    for law in ((), ("--factors", folder / "factors.csv")):
        assert answer(*words, "--proxy", "mine", *law)["rows"] == 128
        middle = model(pd.read_csv(out)).nav.median()
        assert middle == pytest.approx(200 - 100 * np.exp(0.2 * ndtri(0.995)), abs=0.7)
    assert "go together" in invoke(*words).stderr
    other = write(tmp_path / "other.csv", "factor,volatility\nx,1\n")
    assert "its factors are" in invoke(*words, "--proxy", "mine", "--factors", other).stderr


@pytest.mark.servers
def test_a_second_round_teaches_the_proxy_and_is_judged_on_the_points_kept_back(folder, tmp_path):
    words = "fit", "--name", "two", "--method", "polynomial", "--workspace", tmp_path
    words += ("--second-round", "--factors", folder / "factors.csv", "--own-funds", 100)
    assert "give its --quantile-inputs" in invoke(*words, *files(folder, "fitting")).stderr
    found = answer(*words, *files(folder, "fitting", "quantile"))
    errors = found["validation"]["errors"]["nav"]["quantile"]
    assert (found["second_round_points"], errors["points"]) == (24, 8)
    assert found["metamodel"]["points"] == 32
    assert abs(errors["bias"]) < 0.5  # these results are 2 under the first round's model
    assert "24 more near the quantile" in Path(found["report"]).read_text("utf-8")


def test_a_registered_proxy_gives_the_analyses_of_its_report(fitted, tour):
    found = answer("analyse", "--proxy", "mine/1", "--loss", 40, "--workspace", tour.workspace)
    assert found["standalone"] == pytest.approx(fitted["analysis"]["standalone"])
    assert set(found["hedges"]) == {"put", "swap"}
    cause = pd.DataFrame([{"scenario": 1, **found["reverse_stresses"][0]["scenario"]["values"]}])
    assert 100 - 0.98 * model(cause).nav[0] == pytest.approx(40, abs=0.6)


@pytest.mark.parametrize(("degree", "passed"), [(None, True), (1, False)])
def test_held_out_points_pass_a_good_proxy_and_fail_a_poor_one(folder, degree, passed):
    names = {"inputs": "fitting", "results": "fitting_results", "real_world": "real-world"}
    data = load_outside(
        OutsideFiles(**{k: str(folder / f"{v}.csv") for k, v in names.items()}), [], 1
    )
    proxy = outside.calibrate(data, ProxySettings(max_degree=degree), 1.0)
    references = outside.gather_references(data, proxy)
    assert (len(references.points), len(data.fitting.points)) == (800, 3200)
    assert not set(references.labels) & set(data.fitting.labels)
    assert validate_outside(proxy, references, None, ValidationSettings()).passed == passed
    quantile = outside.distribution_of(data, proxy, 0, 1).quantile
    assert (abs(quantile - (200 - 100 * np.exp(0.2 * ndtri(0.995)))) < 1.5) == passed


def test_twenty_polynomials_are_compared(folder, tmp_path):
    words = *files(folder, "fitting", "validation"), "--workspace", tmp_path
    found = answer("compare-polynomials", *words, "--out", tmp_path / "table.csv")
    table = pd.read_csv(tmp_path / "table.csv")
    full = table[table.selection == "full"]
    assert len(table.groupby(["basis", "selection"])) == 20
    assert full.terms.tolist() == [35] * 5
    assert full.rmse.tolist() == pytest.approx([full.rmse.iloc[0]] * 5, rel=0.02)
    assert "data:image/png" in Path(found["report"]).read_text("utf-8")


@pytest.mark.parametrize(
    ("results", "message"),
    [
        ("id,nav\n1,5\n2,6\n", 'in.csv, row 4, column "id": "3" has no row in out.csv'),
        ("id,nav\n1,5\n2,6\n3,7\n9,8\n", 'out.csv, row 5, column "id": "9" has no row in in.csv'),
        ("id,nav\n1,5\n2,6\n3,7\n2,8\n", 'row 5, column "id": "2" is on more than one row'),
        ("id,nav\n1,5\n2,\n3,7\n", 'out.csv, row 3, column "nav"'),
        ("id,nav,nav_se\n1,5,1\n2,6,-1\n3,7,1\n", 'row 3, column "nav_se": give a standard error'),
    ],
)
def test_rows_that_do_not_pair_are_named(tmp_path, results, message):
    inputs = write(tmp_path / "in.csv", "id,x\n1,0.1\n2,0.2\n3,0.3\n")
    with pytest.raises(ownfunds.InputError) as caught:
        read_results(inputs, write(tmp_path / "out.csv", results))
    assert message in str(caught.value)


def test_standard_errors_are_not_taken_for_a_target(tmp_path):
    inputs = write(tmp_path / "in.csv", ",x\n1,0.1\n2,0.2\n")
    found = read_results(inputs, write(tmp_path / "out.csv", "id,nav,nav_se\n2.0,6,0.6\n1,5,0.5\n"))
    assert {name: x.tolist() for name, x in found.values.items()} == {"nav": [5, 6]}
    assert found.errors["nav"].tolist() == [0.5, 0.6]


def test_a_factor_with_our_name_in_another_unit_prices_nothing(folder, tmp_path):
    points = pd.read_csv(folder / "fitting.csv")
    points.assign(rate_level=1e4 * points.pop("rates")).to_csv(tmp_path / "bp.csv", index=False)
    files = OutsideFiles(str(tmp_path / "bp.csv"), str(folder / "fitting_results.csv"))
    data = load_outside(files, [], 1)
    assert not data.market(1.0).has_rates
    assert "no rate_level move in decimals" in data.notes[0].cause


def test_the_fitting_files_cannot_validate_their_own_fit(folder):
    pair = str(folder / "fitting.csv"), str(folder / "fitting_results.csv")
    with pytest.raises(ownfunds.InputError, match="also fitting points"):
        load_outside(OutsideFiles(*pair, *pair), [], 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("factor,low,high\na,1,0\n", "must be below high"),
        ("factor,volatility\na,0.1\nb,\n", "for every factor, or for none"),
        ("factor,volatility\na,0.1\na,0.2\n", "earlier row"),
        ("factor,volatility,a,b\na,0.1,1,0.5\nb,0.1,0.4,1\n", "the same both ways"),
        ("factor,volatility,a,b\na,1,,\nb,1,0.9,\nc,1,0.9,-0.9\n", "cannot hold together"),
        ("factor,volatility,aa\na,1,\nb,1,0.9\n", "neither a known column"),
    ],
)
def test_a_faulty_table_of_factors_is_refused(tmp_path, text, message):
    with pytest.raises(ownfunds.InputError, match=message):
        read_factors(write(tmp_path / "factors.csv", text))


def test_designs_follow_the_declared_laws_or_ranges(folder, tmp_path):
    draws = pd.read_csv(folder / "real-world.csv")
    assert (draws.shares.mean(), draws.shares.std()) == pytest.approx((0.05, 0.2), abs=1e-3)
    assert draws.rates.corr(draws.shares) == pytest.approx(0.3, abs=0.01)
    ranges = write(tmp_path / "ranges.csv", "factor,low,high\na,-1,3\nb,0,1\n")
    box = ownfunds.design(kind="fitting", count=256, factors=ranges)
    assert (box.a.min(), box.a.max()) == pytest.approx((-1, 3), abs=0.02)
    words = "--kind", "real-world", "--count", 9, "--out", tmp_path / "x.csv"
    assert invoke("design", "--factors", ranges, *words).exit_code == 2
