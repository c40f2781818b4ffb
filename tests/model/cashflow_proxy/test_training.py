"""A tiny network learns, and predicts the same in NumPy as in JAX."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import repeat

import numpy as np
import pytest

from ownfunds.model.cashflow_proxy.assessment import validate
from ownfunds.model.cashflow_proxy.batches import GROUP, as_batch, groups
from ownfunds.model.cashflow_proxy.cases import draw_case, real_world_samples, training_samples
from ownfunds.model.cashflow_proxy.descent import jax_backend
from ownfunds.model.cashflow_proxy.loss import PATH_PENALTY, PERCENT, loss
from ownfunds.model.cashflow_proxy.reference_model import CaseProjector
from ownfunds.model.cashflow_proxy.settings import CashflowChecks, CashflowSettings
from ownfunds.model.cashflow_proxy.shocks import SHOCKS
from ownfunds.model.cashflow_proxy.training import train
from ownfunds.model.parallel import using_threads
from ownfunds.model.proxy.recurrent.encoding import Encoding
from ownfunds.model.proxy.recurrent.network import discounted_flows, initial_weights
from ownfunds.model.proxy.recurrent.predictor import CashflowProxy
from ownfunds.model.streams import Stream

pytest.importorskip("optax")
TINY = CashflowSettings(
    units=8, steps=300, learning_rate=0.02, validation=CashflowChecks(runs=8, paths=256)
)


@pytest.fixture(scope="module")
def samples(reference_and_exposure):
    return [
        next(training_samples(reference_and_exposure[0], TINY, Stream(1, name)))
        for name in ("fit", "check")
    ]


@pytest.fixture(scope="module")
def early(reference_and_exposure):
    return next(real_world_samples(reference_and_exposure[0], TINY, Stream(1, "early")))


@pytest.fixture(scope="module", params=["gru", "lstm"])
def trained(request, samples, early):
    settings, sources = replace(TINY, cell=request.param), (samples[0], early)
    whole, short = (lambda _, sample=sample: repeat(sample) for sample in sources)
    return train(whole, short, samples[1], SHOCKS, settings, Stream(1, "descent"))


def test_it_learns_best_estimates_that_it_never_saw(trained, reference):
    network, learning = trained
    blank = {name: 0 * matrix for name, matrix in network.weights.items()}
    before, after = (
        validate(x, reference, TINY) for x in (replace(network, weights=blank), network)
    )
    assert after.rmse < min(before.rmse / 4, 0.01)
    assert learning.held_out[-1] < learning.held_out[0] / 2
    assert not any(gate.passed for gate in before.gates(TINY.validation, ""))


@pytest.mark.parametrize("trained", ["gru"], indirect=True)
def test_training_goes_on_from_an_earlier_network(trained, samples):
    network, first = trained
    settings = replace(TINY, steps=25, learning_rate=1e-4)
    given = None, samples[1], SHOCKS, settings, Stream(1, "again"), network
    learning = first + train(lambda _: repeat(samples[0]), *given)[1]
    assert learning.held_out[-25:] == pytest.approx(first.held_out[-1], rel=0.1)
    assert learning.taken == 325


def test_numpy_predicts_what_jax_trained(trained, samples):
    network, paths = trained[0], samples[1].take(slice(0, None, 40)).histories
    stored = CashflowProxy.from_dict(json.loads(json.dumps(network.to_dict())))
    encoding, backend = network.encoding, jax_backend()
    weights = {name: backend.xp.asarray(matrix) for name, matrix in network.weights.items()}
    in_jax = discounted_flows(weights, network.cell, encoding, encoding.encode(paths), backend)
    assert not isinstance(in_jax[0], np.ndarray)
    for found, expected in zip(vars(stored.predict(paths)).values(), in_jax, strict=True):
        assert found * paths.deflator / encoding.unit == pytest.approx(np.array(expected), abs=2e-6)


def test_paths_cut_short_live_the_same_years_for_the_engine_and_the_network(trained, reference):
    def lived(fund):
        case = draw_case(fund, TINY, np.random.default_rng(1), 2, np.ones(8))
        sample = CaseProjector(fund).project(case, Stream(1, "paths"), np.arange(8))
        return np.array([sample.flows.liability[:2], sample.flows.bonuses[:2]]), sample.histories

    (whole, paths), (short, cut) = lived(reference), lived(reference.ending_after(3))
    assert short == pytest.approx(whole, rel=1e-9)
    network = trained[0]
    in_full, in_part = (
        discounted_flows(network.weights, network.cell, network.encoding, inputs)[0][:2]
        for inputs in map(network.encoding.encode, (paths, cut))
    )
    assert in_part == pytest.approx(in_full, abs=1e-6)


def test_the_weights_do_not_depend_on_the_threads(samples):
    def weights(threads):
        with using_threads(threads):
            given = (samples[1], SHOCKS, replace(TINY, steps=25), Stream(1, "descent"))
            return train(lambda _: repeat(samples[0]), None, *given)[0].to_dict()

    assert weights(1) == weights(2)


def test_a_shock_beyond_training_is_out_of_domain(trained, samples):
    paths = samples[0].histories
    assert trained[0].covers(paths).all()
    assert not trained[0].covers(replace(paths, shocks=paths.shocks - 0.9)).any()


def test_without_interest_an_untrained_network_pays_the_mean_flows(samples):
    sample = samples[0].take(samples[0].histories.horizon == 0)
    sample = sample.take(~sample.histories.frozen)
    encoding = Encoding.fit(sample, SHOCKS)
    inputs = encoding.encode(sample.histories)
    inputs = inputs._replace(cash=0 * inputs.cash, discount=0 * inputs.discount + 1)
    weights = initial_weights("gru", 3, inputs, np.random.default_rng(0))
    flows, _ = discounted_flows(weights, "gru", encoding, inputs)
    mean = (sample.flows.liability * sample.histories.deflator).mean(axis=1)
    assert flows[:, 0] == pytest.approx(mean / encoding.unit, abs=1e-5)


def test_the_penalty_falls_on_bias_and_spares_errors_that_cancel(samples):
    sample = samples[0].take(np.flatnonzero(samples[0].histories.horizon == 0)[:GROUP])
    batch, size = as_batch(sample, Encoding.fit(sample, SHOCKS)), 0.01

    def measured(signs):
        flows = batch.flows.astype(float)
        flows[0] += size * PERCENT * signs
        return loss(flows, batch.bonuses, batch, 20.0, np) / size**2

    assert measured(np.resize([1, -1], GROUP)) == pytest.approx(1 + PATH_PENALTY, rel=1e-3)
    assert measured(np.ones(GROUP)) == pytest.approx(1 + PATH_PENALTY + 20, rel=1e-3)


def test_groups_hold_every_path_and_never_mix_runs():
    run = np.random.default_rng(0).integers(0, 7, 100)
    found = groups(run, np.random.default_rng(1))
    assert set(found.ravel()) == set(range(100))
    assert (np.ptp(run[found], axis=1) == 0).all()


def test_predicting_does_not_import_jax():
    code = "import sys, ownfunds.api.cashflow_proxy; sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
