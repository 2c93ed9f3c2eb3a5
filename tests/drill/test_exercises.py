from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.centre.config import ConfigError
from kopis.drill import exercises
from kopis.drill.exercises import scenario
from kopis.drill.exercises.run import Run

SHIPPED = sorted(Path(exercises.__file__).with_name("scenarios").glob("*.toml"))
SMALL = """
title = "Požár"
event = [{name = "text", at = 10, call = "+420601000001"}, {after = "take", at = 5, network = "blackout"}]
goal = [
    {name = "take", label = "Take", done = "work.taken", after = "text", within = 15},
    {label = "Save", done = "incident.saved", after = "take", within = 60},
]
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "own.toml").write_text(text, encoding)
        return scenario.read(tmp_path / "own.toml")

    return from_text


def seconds(run):
    return [result.seconds for result in run.results()]


def test_an_event_waits_for_its_time_and_for_what_it_follows(read):
    run = Run(read(SMALL), now=100)
    assert run.tick(109) == []
    assert [event.name for event in run.tick(110)] == ["text"]
    assert run.tick(500) == []
    run.hear("work.taken", 500)
    assert (run.tick(504), len(run.tick(505)), run.is_over) == ([], 1, False)
    run.hear("incident.saved", 530)
    assert (seconds(run), [result.is_late for result in run.results()]) == ([390, 30], [True, False])
    assert run.is_over


def test_a_pause_stops_the_events_and_the_trainees_clock(read):
    run = Run(read(SMALL), now=0)
    run.pause(8)
    assert run.tick(1000) == []
    run.resume(1000)
    assert (run.tick(1001), len(run.tick(1002))) == ([], 1)
    run.pause(1005)
    run.resume(2000)
    run.hear("work.taken", 2001)
    assert seconds(run) == [4, None]


def test_what_was_done_before_its_event_does_not_count(read):
    run = Run(read(SMALL), now=0)
    run.hear("work.taken", 3)
    assert seconds(run) == [None, None]


@given(st.sampled_from(SHIPPED), st.data())
def test_in_any_order_of_deeds_each_event_comes_once_and_no_time_is_negative(path, data):
    played = scenario.read(path)
    run, came, now = Run(played, now=0), [], 0
    run.subjects = {goal.about: "" for goal in played.goal}
    kinds = [goal.done for goal in played.goal] + [step.after for step in played.steps if "." in step.after]
    for kind in [*data.draw(st.lists(st.sampled_from([*kinds, "pause", "resume"]), max_size=20)), "resume"]:
        now += data.draw(st.integers(0, 60))
        getattr(run, kind)(now) if "." not in kind else run.hear(kind, now)
        came += run.tick(now)
    for kind in kinds * 4:
        came += run.tick(now := now + 100)
        run.hear(kind, now)
    assert run.is_over
    assert sorted(map(id, came)) == sorted(map(id, played.event))
    assert min(seconds(run)) >= 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_reads_the_same(read, encoding):
    assert read(SMALL.replace("\n", "\r\n"), encoding) == read(SMALL)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"+420601000001"', '"112"', r"event\[1\].call: '112' is not one of: \+420601000001"),
        ('"Požár"', '{cs = "Požár"}', "own.toml: title.en is missing$"),
        ('"Požár"', "112", 'title: write "a text" in quotes'),
        ('"Požár"', "„Požár“", "line 2, column 9.*it is a double low-9 quotation mark"),
        ("title = ", "title\xa0= ", "line 2, column 6.*it is a no-break space"),
        ("within = 15", "withn = 15", r"unknown key goal\[1\].withn"),
        ('after = "text"', 'after = "txt"', "never comes"),
        ('name = "text", ', 'name = "text", after = "take", ', "waits in a circle"),
        ('name = "take"', 'name = "text"', "'text' stands twice"),
        (
            'network = "blackout"',
            'faults = [{device = "Dalečín, zbrojnice", kind = "high-water"}]',
            "can have: radio-dead",
        ),
    ],
)
def test_a_mistake_is_named(read, old, new, cause):
    with pytest.raises(ConfigError, match=cause):
        read(SMALL.replace(old, new))


def test_a_goal_about_one_incident_is_not_met_by_another():
    run = Run(scenario.read(next(path for path in SHIPPED if "windstorm" in path.name)), now=0)
    run.tick(10)
    run.hear("unit.booked", 10)
    run.tick(40)
    run.subjects["grave"] = "incidents.incident:7"
    run.hear("callout.ordered", 45, "incidents.incident:6")
    run.hear("callout.ordered", 50, "incidents.incident:7")
    assert seconds(run)[2] == 10
