"""A seeded minute of the simulation. `make bench ONLY=simulation` plays 10,000 stories."""

import pytest

from kopis.centre.warning.actions.orders import dispatch, ending, stopping, transmitter
from kopis.field.controller import witness
from tests.simulation.shrinking import account_of
from tests.simulation.warning import story
from tests.simulation.warning.search import breaches_of
from tests.simulation.warning.seeds import story_of
from tests.simulation.warning.test_stories import STORIES
from tests.simulation.warning.world import played


@pytest.mark.parametrize("seed", range(60))
def test_no_rule_is_broken(seed):
    if found := breaches_of(story_of(seed)):
        pytest.fail(account_of(story_of(seed), found[0].rule, breaches_of))


def test_a_story_replays_from_its_seed_and_from_its_text():
    def plays(each):
        return [(post.name, list(map(str, post.plays))) for post in played(each).posts.values()]

    first = plays(story_of(3))
    assert any(own for _name, own in first)
    assert plays(story_of(3)) == plays(eval(repr(story_of(3)), vars(story))) == first


@pytest.mark.parametrize(
    ("name", "owner", "safeguard", "without", "rule"),
    [
        ("stop_after_an_update", stopping, "with_queues", lambda loads: set(), "stop_silences"),
        ("layers_far_apart", transmitter, "_spared", lambda *_: set(), "nothing_sounds_twice"),
        (
            "voice_after_a_warning",
            dispatch,
            "hold_back",
            lambda *_: set(),
            "an_input_closes_with_its_microphone",
        ),
        (
            "warning_during_a_test",
            stopping,
            "make_way",
            lambda *_: None,
            "no_warning_waits_behind_a_test_or_an_input",
        ),
        (
            "panel_after_the_end",
            ending,
            "_clear_panels",
            lambda *_, **__: None,
            "no_panel_shows_an_ended_warning",
        ),
        ("end_for_one_village", ending, "_lift", lambda *_: 0, "all_agree_on_what_is_in_force"),
        (
            "waiting_in_mode_4",
            witness.Witness,
            "_shown_by_annex_l",
            lambda self, _: next(iter(self._awaited), None),
            "sounded_is_true",
        ),
    ],
)
def test_the_rules_notice_a_safeguard_that_is_taken_out(monkeypatch, name, owner, safeguard, without, rule):
    monkeypatch.setattr(owner, safeguard, without)
    assert rule in {breach.rule for breach in breaches_of(STORIES[name])}
