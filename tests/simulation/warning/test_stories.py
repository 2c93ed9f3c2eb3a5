"""Stories that once broke a rule, shrunk. Each keeps every rule, and ends as its test says."""

import pytest

from tests.simulation.warning.rules import breaches
from tests.simulation.warning.story import (
    WORDS,
    Blackout,
    Break,
    Button,
    CallOut,
    Deafen,
    End,
    Finish,
    Move,
    Release,
    Send,
    SendAgain,
    Site,
    Stop,
    Story,
)
from tests.simulation.warning.world import played

A, B = Site("a"), Site("b")
MOTOR, PANEL = Site("a", kind="rotary"), Site("a", kind="panel")
SIGNAL = "signal:general-warning"
FLOOD = Send("A", "flood", "a")

STORIES = {
    "fire_alarm_behind_a_long_warning": Story(
        [Site("a", layers="1")], [(0, Send("A", "flood", "a*")), (0, CallOut("a"))], crowd=110
    ),
    "release_during_a_warning": Story([A], [(0, FLOOD), (0, CallOut("a")), (0.3, Release("a"))]),
    "stop_after_an_update": Story(
        [Site("a", kind="rotary", layers="1")],
        [(0, FLOOD), (5, Send("B", "chemical", "a", follows="A")), (5, Stop("B"))],
    ),
    "second_warning_behind_a_long_one": Story(
        [Site("a", layers="1")], [(0, Send("A", "flood", "*")), (0, Send("B", "chemical", "a"))], crowd=340
    ),
    "layers_far_apart": Story(
        [Site("a", kind="rotary", blocking=30)], [(0, Send("A", "flood", "a*"))], crowd=110
    ),
    "silent_test_on_two_layers": Story([MOTOR], [(0, Send("A", "silent test", "a"))]),
    "voice_after_a_warning": Story([A], [(0, FLOOD), (5, Send("B", "voice", "a"))]),
    "warning_after_a_signal_with_an_input": Story(
        [A], [(0, Send("A", "signal+voice", "a")), (170, Send("B", "flood", "a"))]
    ),
    "test_stopped_everywhere": Story(
        [A, B], [(0, Send("A", "siren test", "b")), (5, Send("B", "flood", "a"))]
    ),
    "warning_during_a_test": Story([A], [(0, Send("A", "siren test", "a")), (5, Send("B", "flood", "a"))]),
    "test_between_two_warnings": Story(
        [A], [(0, FLOOD), (0, Send("B", "siren test", "a")), (2.3, Send("C", "chemical", "a"))]
    ),
    "dead_audio": Story([Site("a", reports=False)], [(0, Break("a", "audio-path", 900)), (0, FLOOD)]),
    "only_gongs": Story([Site("a", old_device=True)], [(0, Send("A", "message 17", "a"))]),
    "waiting_in_mode_4": Story(
        [Site("a", old_device=True, mode=4)], [(0, FLOOD), (5, Send("B", "chemical", "a"))]
    ),
    "moved_and_unchosen": Story([A, B, Site("c")], [(0, Move("c")), (0, Send("A", "flood", "ab"))]),
    "moved_and_chosen": Story([A], [(0, Move("a")), (0, FLOOD)]),
    "end_for_one_village": Story(
        [A, Site("b", town=1)], [(0, Send("A", "flood", "ab")), (5, Send("B", "end", "a", follows="A"))]
    ),
    "panel_after_the_end": Story([PANEL], [(0, Send("A", "flood", "a", text="Evacuate")), (5, End("A"))]),
    "motors_alone": Story([MOTOR], [(0, FLOOD), (5, End("A"))]),
    "a_command_that_layer_1_lacks": Story(
        [
            Site("a", edition=2008, layers="1"),
            Site("b", kind="rotary", layers="1"),
            Site("c", old_device=True),
        ],
        [(0, Send("A", "signal+17", "abc"))],
    ),
    "blackout": Story(
        [MOTOR, Site("b", reports=False)], [(0, Blackout(300)), (5, FLOOD), (330, SendAgain("A"))]
    ),
    "lost_stop": Story([A], [(0, FLOOD), (10, Deafen("a", "12", 7)), (0, Stop("A")), (20, Stop("A"))]),
    "lost_panel_text": Story(
        [PANEL],
        [(0, Deafen("a", "12", 4)), (0, Send("A", "flood", "a", text="Evacuate")), (20, SendAgain("A"))],
    ),
    "text_alone": Story([PANEL], [(0, Send("A", "text", "a", text="Evacuate")), (5, End("A"))]),
    "fire_alarm_after_its_button": Story(
        [A, Site("b", edition=2022)], [(0, Button("a")), (0, Button("b")), (12, Send("A", "fire", "ab"))]
    ),
    "stop_behind_a_button": Story([Site("a", layers="1")], [(0, Button("a")), (2, FLOOD), (5, Stop("A"))]),
    "stop_for_another_warning": Story(
        [A, B], [(0, Send("A", "flood", "ab")), (5, Send("B", "chemical", "a")), (5, Stop("B"))]
    ),
    "sent_again_after_a_cut_off": Story(
        [A], [(0, FLOOD), (5, Send("B", "chemical", "a")), (10, Stop("A")), (10, SendAgain("B"))]
    ),
    "fire_alarm_cut_off": Story([A], [(0, FLOOD), (5, Send("B", "fire", "a")), (10, Stop("A"))]),
    "voice_after_an_end": Story([PANEL], [(0, FLOOD), (4, End("A")), (0, Send("B", "voice", "a"))]),
    "text_behind_the_radio": Story(
        [PANEL], [(0, Send("A", "signal+radio", "a")), (0, Send("B", "text", "a", text="Evacuate"))]
    ),
    "text_while_the_radio_is_on": Story(
        [PANEL], [(0, Send("A", "signal+radio", "a")), (260, Send("B", "text", "a", text="Evacuate"))]
    ),
    "same_signal_in_mode_4": Story(
        [Site("a", mode=4)], [(0, Send("A", "signal+voice", "a")), (0, Send("B", "signal+17", "a"))]
    ),
    "stop_cuts_off_a_warning_with_voice": Story(
        [A], [(0, Send("A", "signal+voice", "a")), (2, Send("B", "chemical", "a")), (1, Stop("B"))]
    ),
    "warning_behind_a_test_and_an_end": Story(
        [A], [(0, Send("A", "siren test", "a")), (5, Send("B", "end", "a")), (5, Send("C", "flood", "a"))]
    ),
    "voice_at_a_blind_panel": Story(
        [Site("a", kind="panel", mode=3)], [(0, FLOOD), (0.3, End("A")), (0, Send("B", "voice", "a"))]
    ),
    "repeat_of_what_was_stopped_on_the_air": Story(
        [Site("a", layers="1")],
        [(0, FLOOD), (0, Send("B", "fire", "a")), (2, Stop("A")), (0, Send("C", "fire", "a"))],
    ),
    "update_while_a_repeat_waits_for_the_channel": Story(
        [Site("a", layers="1", town=3), Site("b", kind="panel", town=3)],
        [(0, Send("A", "text", "b", text="Evacuate")), (0.3, Send("B", "chemical", "ab", follows="A"))],
    ),
    "repeat_waits_for_what_a_button_delayed": Story(
        [A],
        [
            (0, Button("a")),
            (0, FLOOD),
            (0, Send("B", "chemical", "a")),
            (5, Send("C", "chemical", "a", waits=True)),
        ],
    ),
    "stop_for_what_is_over": Story(
        [A], [(0, Send("A", "fire", "a")), (100, Send("B", "flood", "a")), (5, Stop("A"))]
    ),
    "voice_finished_before_it_began": Story(
        [A], [(0, FLOOD), (5, Send("B", "voice", "a")), (5, Finish("B"))]
    ),
}


class Outcome:
    def __init__(self, name):
        self.world = played(STORIES[name])
        assert list(breaches(self.world)) == []

    def plays(self, site="a"):
        """What was played, its start and its length, in whole seconds."""
        names = {words: name for name, words in WORDS.items()}
        return [
            (names.get(play.readings[0], play.readings[0]), round(play.start), round(play.end - play.start))
            for play in self.world.posts[site].plays
        ]

    def sounds(self, site="a"):
        return [name for name, _start, _seconds in self.plays(site)]

    def order(self, name):
        return next(given.key for given in self.world.given if given.name == name)

    def states(self, name, site="a"):
        """As its page showed them, one after another."""
        key = self.order(name)
        return _changes(told.states.get((key, site)) for told, _ in self.world.told)

    def order_states(self, name):
        key = self.order(name)
        return _changes(told.orders[key].state for told, _ in self.world.told if key in told.orders)


def _changes(values):
    values = [value for value in values if value]
    return [value for before, value in zip([None, *values], values, strict=False) if value != before]


def test_a_fire_alarm_takes_turns_with_a_long_warning_and_never_silences_it():
    outcome = Outcome("fire_alarm_behind_a_long_warning")
    assert [(name, seconds) for name, _, seconds in outcome.plays()] == [("flood", 166), ("fire", 86)]
    assert outcome.world.posts["a"].heard[1][0] < 10


def test_releasing_a_unit_only_cancels_what_is_queued():
    outcome = Outcome("release_during_a_warning")
    assert (outcome.plays(), outcome.world.stops) == ([("flood", 2, 166)], [])


def test_stop_after_an_update_starts_nothing():
    outcome = Outcome("stop_after_an_update")
    [(_name, _start, seconds)] = outcome.plays()
    assert seconds < 14


def test_a_second_warning_takes_turns_with_a_long_one_and_neither_expires():
    outcome = Outcome("second_warning_behind_a_long_one")
    [(name, start, _seconds)] = outcome.plays()
    assert (name, outcome.order_states("A")) == ("chemical", ["sending", "sent"])
    assert start < 9


def test_a_siren_sounds_once_however_far_apart_the_layers_are():
    assert Outcome("layers_far_apart").sounds() == [SIGNAL]


def test_a_silent_test_runs_a_motor_once():
    assert Outcome("silent_test_on_two_layers").plays() == [("silent test", 2, 2)]


def test_live_voice_waits_for_the_warning_and_its_microphone_with_it():
    flood, voice, gong = Outcome("voice_after_a_warning").plays()
    assert (flood, voice[0], gong[0]) == (("flood", 2, 166), "voice", "gong:closing")
    assert voice[2] == pytest.approx(90, abs=2)


def test_an_input_after_a_signal_holds_no_warning_up():
    signal, voice, flood = Outcome("warning_after_a_signal_with_an_input").plays()[:3]
    assert (signal, voice[0], flood) == ((SIGNAL, 2, 140), "voice", ("flood", 172, 166))


def test_a_warning_stops_a_test_everywhere():
    outcome = Outcome("test_stopped_everywhere")
    assert outcome.plays("b")[0][2] < 8
    assert outcome.order_states("A")[-2:] == ["stopping", "stopped"]


def test_a_warning_begins_within_seconds_of_a_test():
    _test, (name, start, seconds) = Outcome("warning_during_a_test").plays()
    assert (name, seconds) == ("flood", 166)
    assert start < 12


def test_a_test_leaves_out_a_siren_that_is_warning():
    outcome = Outcome("test_between_two_warnings")
    assert (outcome.sounds(), outcome.states("B")) == (["flood", "chemical"], ["cancelled"])


def test_a_dead_audio_path_is_known_without_automatic_reports():
    assert Outcome("dead_audio").states("A")[-1] == "doubtful"


def test_a_siren_that_lacks_the_message_plays_no_gongs_and_is_named():
    outcome = Outcome("only_gongs")
    assert (outcome.sounds(), outcome.states("A")[-1]) == ([], "unable")


def test_an_order_that_waits_in_an_annex_l_device_has_not_sounded_yet():
    outcome = Outcome("waiting_in_mode_4")
    assert outcome.states("B") == ["queued", "sent", "sounded"]
    assert outcome.world.last.settled[outcome.order("B"), "a"] > outcome.plays()[1][1]


def test_a_device_that_has_moved_stays_on_its_network():
    assert Outcome("moved_and_unchosen").sounds("c") == []
    assert Outcome("moved_and_chosen").sounds() == ["flood"]


def test_an_end_for_one_village_leaves_the_other_warned():
    outcome = Outcome("end_for_one_village")
    assert (outcome.sounds("a"), outcome.sounds("b")) == (["flood", "end"], ["flood"])
    assert outcome.world.last.orders[outcome.order("A")].ended_at is None


def test_a_panel_is_cleared_at_the_end():
    assert Outcome("panel_after_the_end").sounds() == ["flood", "end"]


def test_a_warning_to_motors_alone_can_be_ended():
    outcome = Outcome("motors_alone")
    assert outcome.world.last.orders[outcome.order("A")].ended_at
    assert outcome.world.last.rail == {}


def test_the_signal_sounds_where_a_command_is_lacking():
    outcome = Outcome("a_command_that_layer_1_lacks")
    assert [outcome.sounds(site) for site in "abc"] == [[SIGNAL]] * 3
    assert outcome.states("A", "c")[-1] == "partly"


def test_a_motor_in_a_blackout_is_in_doubt_and_can_be_sent_to_again():
    outcome = Outcome("blackout")
    assert [play.is_audible for play in outcome.world.posts["a"].plays] == [False, True]
    assert "doubtful" in outcome.states("A")


def test_a_failed_stop_keeps_the_warning_in_the_rail_until_another_works():
    outcome = Outcome("lost_stop")
    assert outcome.order_states("A")[-4:] == ["stopping", "not-stopped", "stopping", "stopped"]
    assert outcome.plays()[0][2] < 35


def test_sending_again_covers_the_panel_text():
    assert Outcome("lost_panel_text").sounds() == ["flood", "text:Evacuate"]


def test_a_text_alone_is_a_warning_that_can_be_ended():
    assert Outcome("text_alone").sounds() == ["text:Evacuate", "end"]


def test_a_fire_alarm_that_its_button_has_started_has_sounded():
    outcome = Outcome("fire_alarm_after_its_button")
    assert [(outcome.sounds(site), outcome.states("A", site)[-1]) for site in "ab"] == [
        (["fire"], "sounded")
    ] * 2


def test_stop_does_not_start_a_warning_that_waits_behind_a_button():
    assert all(seconds < 10 for _name, _start, seconds in Outcome("stop_behind_a_button").plays())


def test_a_warning_that_anothers_stop_cuts_off_stays_in_force_and_says_so():
    outcome = Outcome("stop_for_another_warning")
    assert (outcome.states("A")[-1], outcome.order_states("A")[-1]) == ("failed", "sent")
    assert outcome.plays("b") == [("flood", 2, 166)]


def test_a_warning_that_was_cut_off_while_it_waited_is_blocked_from_the_stop_at_the_latest():
    *_, (name, start, _seconds) = Outcome("sent_again_after_a_cut_off").plays()
    assert (name, start) == ("chemical", pytest.approx(17 + 180, abs=10))


def test_a_fire_alarm_that_a_warnings_stop_cuts_off_has_failed():
    outcome = Outcome("fire_alarm_cut_off")
    assert (outcome.sounds(), outcome.states("B")[-1], outcome.order_states("B")[-1]) == (
        ["flood"],
        "failed",
        "sent",
    )


def test_live_voice_does_not_wait_for_a_warning_that_the_end_has_cleared():
    *_, (name, start, _seconds) = Outcome("voice_after_an_end").plays()
    assert (name, start) == ("voice", pytest.approx(195, abs=10))


@pytest.mark.parametrize(
    ("story", "due"), [("text_behind_the_radio", 183), ("text_while_the_radio_is_on", 265)]
)
def test_a_panels_text_does_not_wait_for_the_radio_input(story, due):
    [start] = [start for name, start, _seconds in Outcome(story).plays() if name == "text:Evacuate"]
    assert start == pytest.approx(due, abs=10)


def test_a_signal_that_is_playing_does_not_prove_a_later_order_that_begins_with_it():
    outcome = Outcome("same_signal_in_mode_4")
    assert outcome.states("B") == ["queued", "sent", "sounded"]
    assert outcome.plays()[1][1:] == (142, 166)


def test_a_warning_with_live_voice_that_anothers_stop_cuts_off_has_failed_and_stays_in_force():
    outcome = Outcome("stop_cuts_off_a_warning_with_voice")
    assert (outcome.states("A")[-1], outcome.order_states("A")[-1]) == ("failed", "sent")


def test_an_end_that_waits_behind_a_test_does_not_make_a_warning_wait_too():
    *_, (name, start, _seconds) = Outcome("warning_behind_a_test_and_an_end").plays()
    assert (name, start) == ("flood", pytest.approx(15, abs=5))


def test_the_preview_of_live_voice_reckons_with_a_stop_that_can_not_be_confirmed():
    outcome = Outcome("voice_at_a_blind_panel")
    *_, (_name, start, _seconds) = outcome.plays()
    assert outcome.world.given[-1].promised == pytest.approx(start, abs=15)


def test_an_order_that_was_stopped_on_the_air_still_blocks_its_repeat():
    assert Outcome("repeat_of_what_was_stopped_on_the_air").states("C")[-1] == "ignored"


def test_no_order_waits_for_a_transmission_that_was_cancelled_before_it_left():
    [(_name, start, _seconds)] = Outcome("update_while_a_repeat_waits_for_the_channel").plays()
    assert start <= 6


def test_blocking_is_reckoned_from_when_a_delayed_order_really_began():
    *_, (_, first, _seconds), (name, second, _seconds) = Outcome(
        "repeat_waits_for_what_a_button_delayed"
    ).plays()
    assert (name, second - first) == ("chemical", pytest.approx(190, abs=10))


def test_stop_for_an_order_that_is_over_spares_the_next():
    assert Outcome("stop_for_what_is_over").plays()[1][::2] == ("flood", 166)


def test_live_voice_that_is_finished_while_it_waits_never_opens():
    assert Outcome("voice_finished_before_it_began").sounds() == ["flood"]
