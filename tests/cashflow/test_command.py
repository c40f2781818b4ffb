"""`cashflow-proxy` and `predict-cashflows`, as a user runs them, with a tiny network."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from ownfunds.model.cashflow.assessment import unseen_runs
from ownfunds.model.cashflow.histories import Sample
from ownfunds.model.cashflow.settings import CashflowChecks, CashflowSettings
from ownfunds.model.cashflow.shocks import SHOCKS
from ownfunds.model.streams import Stream
from ownfunds.tasks.registry.loading import load_registered
from ownfunds.tasks.workspace import Workspace

from support.cashflow import as_tables, write_tables
from support.commands import as_options, invoke, launch

TINY = {"cashflow.units": 6, "cashflow.steps": 150, "cashflow.learning_rate": 0.02}


def test_without_the_extra_it_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "jax", None)
    result = invoke("cashflow-proxy", "--workspace", tmp_path)
    assert result.exit_code == 2
    assert 'pip install ".[neural]"' in result.stderr


def test_outside_files_go_together(tmp_path):
    pytest.importorskip("optax")
    result = invoke("cashflow-proxy", "--flows", "f.csv", "--workspace", tmp_path)
    assert result.exit_code == 2
    assert "--scenarios, --runs and --flows go together" in result.stderr


def test_a_network_too_small_for_the_engine_is_reported_and_not_promoted(tmp_path):
    pytest.importorskip("optax")
    keys = {"fund.years": 8, "cashflow.real_world_years": 1, "cashflow.validation.max_rmse": 1e-5}
    keys |= {"cashflow.validation.runs": 4, "cashflow.validation.paths": 256}
    options = as_options(TINY | keys | {"cashflow.validation.capital_paths": 256})
    done = launch("cashflow-proxy", *options, "--workspace", tmp_path, "--json")
    assert done.returncode == 3, done.stderr
    result = json.loads(done.stdout)
    assert (result["proxy"]["name"], result["proxy"]["champion"]) == ("example-cashflow", False)
    assert 1e-5 < result["validation"]["be_rmse"] <= result["validation"]["be_max_error"] < 0.05
    # With bonuses frozen the whole fall of 25% in the example's property is the insurer's.
    charge = result["standard_formula"]["market"]["property"]
    assert [charge["engine"], charge["proxy"]] == pytest.approx([0.25 * 75e6] * 2)
    assert [year["year"] for year in result["rising_rates"]] == [0, 1]
    assert Path(result["report"]).read_text("utf-8").count("<img") == 3


def test_a_proxy_trained_on_files_predicts_their_flows_without_jax(teacher, tmp_path, monkeypatch):
    pytest.importorskip("optax")
    settings = CashflowSettings(validation=CashflowChecks(runs=60, paths=256))
    runs = unseen_runs(teacher, settings, Stream(1, "outside"))
    sample = Sample.join([run.take(slice(0, None, 16)) for run in runs])
    tables = as_tables(sample, SHOCKS)
    files = [
        word for key, file in write_tables(tables, tmp_path).items() for word in (f"--{key}", file)
    ]
    options = as_options(
        TINY | {"cashflow.validation.max_rmse": 0.03, "cashflow.validation.max_error": 0.1}
    )
    home = ("--workspace", tmp_path / "home", "--json")
    done = launch("cashflow-proxy", *files, "--name", "alm", *options, *home)
    assert done.returncode == 0, done.stderr

    run = tables["runs"].query("real_world_years == 2").head(1)
    expected = tables["flows"].merge(run[["run"]])
    scenarios = tables["scenarios"].merge(expected[["scenario"]].drop_duplicates())
    given, out = write_tables({"some": scenarios, "one": run}, tmp_path), tmp_path / "out.csv"
    monkeypatch.setitem(sys.modules, "jax", None)
    words = (given["some"], "--runs", given["one"], "--proxy", "alm-cashflow", "--out", out, *home)
    result = invoke("predict-cashflows", *words)
    assert result.exit_code == 0, result.stderr
    found, true = pd.read_csv(out), sample.take(sample.run == run["run"].item())
    assert found.drop(columns="flow").equals(expected.drop(columns="flow"))
    network = load_registered("alm-cashflow", Workspace.locate(tmp_path / "home")).own_funds.network
    shocks = true.histories.shocks[[SHOCKS.index(name) for name in network.encoding.shocks]]
    in_memory = network.predict(replace(true.histories, shocks=shocks)).liability
    assert found["flow"].to_numpy() == pytest.approx(in_memory.T.ravel(), rel=1e-4, abs=1.0)
    value = json.loads(result.stdout)["runs"][0]["best_estimate"]
    assert value == pytest.approx(true.histories.value(true.flows.liability).mean(), rel=0.05)
