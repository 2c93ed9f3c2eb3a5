"""A few seeded stories. `make bench ONLY=simulation` plays 10,000."""

import pytest

from kopis.centre.incidents.actions import trips, urgency
from tests.simulation.dispatch import story as s
from tests.simulation.dispatch.seeds import story_of
from tests.simulation.dispatch.world import breaches_of
from tests.simulation.shrinking import account_of


@pytest.mark.parametrize("seed", range(20))
def test_no_rule_is_broken(seed):
    if found := breaches_of(story_of(seed)):
        pytest.fail(account_of(story_of(seed), found[0].rule, breaches_of))


@pytest.mark.parametrize(
    ("module", "name", "rule"),
    [
        (trips, "_move", "the_board_matches_the_truth"),
        (urgency.alarms, "begin", "an_urgent_incident_has_a_vehicle_or_an_alarm"),
        (urgency, "_clear", "an_incident_with_a_vehicle_is_no_alarm"),
    ],
)
def test_the_rules_notice_a_centre_that_is_broken(monkeypatch, module, name, rule):
    monkeypatch.setattr(module, name, lambda *arguments, **facts: None)
    story = s.Story([(0, s.Open("a", "fire-house")), (70, s.Send("121", "a")), (5, s.Step("121"))])
    assert breaches_of(story)[0].rule == rule
