import numba
import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import kstest

from ownfunds.model.compiled import PAIRS
from ownfunds.model.normal import invert_normal, normal_probabilities
from ownfunds.model.streams import Paths, Stream, philox, point_ids


def test_the_normal_quantile_matches_scipy():
    tails = 2.0 ** -np.arange(1, 34)
    p = np.r_[np.linspace(0, 1, 20_001)[1:-1], tails, 1 - tails]
    ours = p.copy()
    invert_normal(ours)
    assert ours == pytest.approx(ndtri(p), abs=1e-13)


def test_the_normal_distribution_function_matches_scipy():
    scores = np.r_[np.linspace(-9, 9, 20_001), -50, 50]
    ours = scores.copy()
    normal_probabilities(ours)
    assert ours == pytest.approx(ndtr(scores), rel=0, abs=2e-15)


@pytest.mark.parametrize(
    ("word", "expected"),
    [  # The known answers published with Random123.
        (0, (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)),
        (0xFFFFFFFF, (0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD)),
    ],
)
def test_philox_gives_the_published_answers(word, expected):
    word = np.uint64(word)
    assert numba.njit(lambda word: philox((word, word, word, word), word, word))(word) == expected


def normals(seed=1, purpose="a", point=0, first=0):
    paths = Paths(Stream(seed, purpose), np.full(PAIRS, point), first + np.arange(PAIRS))
    return paths.normals(250).ravel()


def test_draws_are_standard_normal():
    assert kstest(normals(), "norm").pvalue > 0.01


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"purpose": "b"}, {"point": 1}, {"point": 2**32}, {"first": PAIRS}]
)
def test_each_part_of_the_key_gives_an_independent_stream(change):
    assert abs(np.corrcoef(normals(), normals(**change))[0, 1]) < 4 / np.sqrt(250 * PAIRS)


def test_a_label_keys_the_same_paths_as_a_number_or_as_text():
    ids = point_ids([7, "7", "crash", "boom"])
    assert ids[0] == ids[1] == 7
    assert len(set(ids)) == 3
