"""A few seeded stories. `make bench ONLY=simulation` plays 10,000."""

import pytest

from kopis.centre.telephone.actions import dialogs, handling, rooms
from tests.simulation.shrinking import account_of
from tests.simulation.telephone import story as s
from tests.simulation.telephone.seeds import story_of
from tests.simulation.telephone.world import breaches_of

FIRST = s.CALLERS[0]
TALKING = [(0, s.Ring(FIRST)), (0, s.Take("anna"))]


@pytest.mark.parametrize("seed", range(15))
def test_no_rule_is_broken(seed):
    if found := breaches_of(story_of(seed)):
        pytest.fail(account_of(story_of(seed), found[0].rule, breaches_of))


@pytest.mark.parametrize(
    ("module", "name", "events", "rule"),
    [
        (
            handling,
            "note_unheard",
            [(0, s.Headset("anna", False))],
            "a_caller_who_waits_is_in_somebodys_sight",
        ),
        (rooms.desks, "call_back", [(0, s.EngineDies())], "a_caller_who_was_not_helped_is_still_work"),
        (dialogs, "note_engine_lost", [(0, s.EngineDies())], "nobody_on_the_line_hears_only_silence"),
        (rooms, "note_busy", [(0, s.HangUp(FIRST))], "nothing_is_left_over"),
        (
            rooms.desks,
            "set_calling",
            [(0, s.Bring("boris", "conference")), (3, s.Press("boris", "mute"))],
            "whoever_is_on_the_telephone_is_not_offered_work",
        ),
    ],
)
def test_the_rules_notice_a_centre_that_is_broken(monkeypatch, module, name, events, rule):
    assert breaches_of(s.Story([*TALKING, *events])) == []
    monkeypatch.setattr(module, name, lambda *arguments, **facts: None)
    assert rule in [breach.rule for breach in breaches_of(s.Story([*TALKING, *events]))]
