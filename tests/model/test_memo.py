import threading
from concurrent.futures import ThreadPoolExecutor

from ownfunds.model.memo import Memo


def test_it_forgets_what_has_gone_longest_without_being_asked_for():
    memo, worked = Memo(2), []
    for key in "abacab":
        assert memo.get(key, lambda key=key: worked.append(key) or key.upper()) == key.upper()
    assert worked == list("abcb")


def test_threads_work_out_different_keys_at_once_and_each_only_once():
    memo, worked, both = Memo(2), [], threading.Barrier(2, timeout=10)

    def ask(key):
        return memo.get(key, lambda: (worked.append(key), both.wait()) and key.upper())

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(ask, "aabb")) == list("AABB")
    assert sorted(worked) == list("ab")
