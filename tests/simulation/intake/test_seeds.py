"""A seeded minute of the simulation. `make bench ONLY=simulation` plays 10,000 stories."""

import pytest

from tests.simulation.intake import story
from tests.simulation.intake.seeds import story_of
from tests.simulation.intake.world import breaches_of, played
from tests.simulation.shrinking import account_of


@pytest.mark.parametrize("seed", range(60))
def test_no_rule_is_broken(seed):
    if found := breaches_of(story_of(seed)):
        pytest.fail(account_of(story_of(seed), found[0].rule, breaches_of))


def test_a_story_replays_from_its_seed_and_from_its_text():
    def course(each):
        world = played(each)
        return [(round(at, 1), save) for at, _incident, save in world.saves], list(world.smsc.answers)

    first = course(story_of(2))
    assert all(first)
    assert course(story_of(2)) == course(eval(repr(story_of(2)), vars(story))) == first
