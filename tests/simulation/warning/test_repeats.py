"""Shrunk stories in which one device gets the same order twice, or has a long queue."""

from tests.simulation.warning.rules import breaches
from tests.simulation.warning.story import RestartCentre, Send, Site, Speak, Story
from tests.simulation.warning.world import played


def outcome_of(site, *events, **options):
    world = played(Story([site], list(events), **options))
    assert list(breaches(world)) == []
    return world, world.posts["a"].plays


def test_an_order_is_not_called_failed_because_its_repeat_was_ignored():
    orders = (0, Send("A", "general", "a")), (5, Send("B", "end", "a")), (34, Send("C", "end", "a"))
    world, plays = outcome_of(Site("a", blocking=30), *orders)
    assert ["end-of-warning" in str(play) for play in plays] == [False, True]
    assert list(world.last.states.values())[1] == "unconfirmable"


def test_the_preview_counts_a_repeat_that_a_controller_without_a_queue_may_play():
    first = (0, Send("A", "chemical", "a")), (0, Send("B", "fire", "a"))
    world, plays = outcome_of(
        Site("a", mode=4), *first, (204, Send("C", "fire", "a")), (4, Send("D", "general", "a"))
    )
    assert 0 <= world.given[-1].promised - (plays[-1].start - world.given[-1].at) <= 15


def test_an_order_on_both_layers_delays_a_waiting_text_only_once():
    world, plays = outcome_of(
        Site("a", kind="panel"),
        (0, Send("A", "flood", "a")),
        (1, Send("B", "end", "a")),
        (2, Send("C", "flood", "a", waits=True)),
        (0, Send("D", "general", "a", text="Evacuate")),
        (1, Send("E", "voice", "a")),
        (4, Speak("E")),
    )
    assert plays[-1].start - world.given[-1].at <= world.given[-1].promised + 8


def test_a_call_that_the_centres_death_cut_off_is_sent_again_even_if_it_sounds_twice():
    site = Site("a", edition=2008, layers="1", blocking=0)
    _world, plays = outcome_of(site, (0, Send("A", "signal+17", "a*")), (1, RestartCentre(1)), crowd=40)
    assert len(plays) == 2
