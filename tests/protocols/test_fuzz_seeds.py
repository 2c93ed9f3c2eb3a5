import pytest

from tests.support.parsers import PARSERS


@pytest.mark.parametrize("name", PARSERS)
def test_a_seed_whole_or_cut_short_is_read_or_refused(name):
    for seed in PARSERS[name].seeds or [b"\0"]:
        for length in (*range(min(len(seed), 100)), len(seed)):
            PARSERS[name].survive(seed[:length])
