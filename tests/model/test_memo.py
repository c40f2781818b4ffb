from ownfunds.model.memo import Memo


def test_it_forgets_what_has_gone_longest_without_being_asked_for():
    memo, worked = Memo(2), []
    for key in "abacab":
        assert memo.get(key, lambda key=key: worked.append(key) or key.upper()) == key.upper()
    assert worked == list("abcb")
