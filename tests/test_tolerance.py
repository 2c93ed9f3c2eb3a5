import pytest

from kopis._tolerance import tolerated


def test_a_failure_that_keeps_coming_is_logged_once_and_any_other_is_raised(caplog):
    for _ in range(3):
        with tolerated("a made-up step", OSError):
            raise OSError("no\nspace")
    assert caplog.messages == ["a made-up step failed: no space"]
    with pytest.raises(KeyError), tolerated("a made-up step", OSError):
        raise KeyError
