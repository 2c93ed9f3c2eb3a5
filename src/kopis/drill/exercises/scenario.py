"""A scenario's file, and reading it with errors that a trainer can act on."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from kopis.centre.config import Table, read_table
from kopis.drill.phones.people import PHONES
from kopis.drill.radio.network import Conduct
from kopis.drill.railway.detectors import DETECTORS
from kopis.drill.sirens import plan
from kopis.drill.sirens.post import troubles_of
from kopis.drill.weather.bulletins import WEATHER

_Seconds = Annotated[float, Field(ge=0, le=86400)]
_Name = Annotated[str, Field(pattern=r"^[\w-]{1,40}$")]


def _one_of(known: Callable[[], Iterable[str]]) -> AfterValidator:
    def check(value: str) -> str:
        if value not in (choices := list(known())):
            raise ValueError(f"{value!r} is not one of: {'; '.join(choices)}")
        return value

    return AfterValidator(check)


_Number = Annotated[str, _one_of(PHONES.keys)]


class Words(Table):
    cs: str
    en: str

    @model_validator(mode="before")
    @classmethod
    def _plain_text_serves_both(cls, written: object) -> object:
        if not isinstance(written, str | dict):
            raise ValueError('write "a text" in quotes, or {cs = "…", en = "…"}')
        return {"cs": written, "en": written} if isinstance(written, str) else written


_NO_WORDS = Words(cs="", en="")


def said(words: Words, language: str) -> str:
    return words.en if language == "en" else words.cs


class Text(Table):
    number: _Number
    words: Words


class Fault(Table):
    device: Annotated[str, _one_of(lambda: (site.name for site in plan.sites()))]
    kind: str

    @property
    def site(self) -> plan.Site:
        return next(site for site in plan.sites() if site.name == self.device)

    @model_validator(mode="after")
    def _the_device_can_have_it(self) -> Self:
        if self.kind not in (kinds := troubles_of(self.site.kind)):
            raise ValueError(f"{self.device} can have: {', '.join(kinds)}")
        return self


class Report(Table):
    """An incident, as the API takes it."""

    subtype: str
    words: Words
    latitude: float = Field(ge=48, le=52)
    longitude: float = Field(ge=12, le=19)
    people_in_danger: bool = False


class Event(Table):
    """All that it names happens `at` seconds after the start, or after what `after` names."""

    name: _Name | None = None
    after: str = ""
    at: _Seconds = 0
    text: Text | None = None
    call: _Number | None = None
    says: Words = _NO_WORDS
    flood_of_texts: int = Field(0, ge=0, le=5000)
    storm_damage: int = Field(0, ge=0, le=1000)
    incident: Report | None = None
    railway: Annotated[str, _one_of(lambda: (detector.sensor_id for detector in DETECTORS))] | None = None
    weather: tuple[Annotated[str, _one_of(WEATHER.keys)], ...] | None = None
    crews: Conduct | None = None
    faults: tuple[Fault, ...] = ()
    network: Literal["blackout", "master-dead", "lossy"] | None = None


class Goal(Table):
    """Met by the first journal entry of the kind `done`; in time if `within` seconds of `after`."""

    name: _Name | None = None
    label: Words
    hint: Words = _NO_WORDS
    done: str
    after: str = ""
    about: _Name | None = None
    within: _Seconds | None = None


class Scenario(Table):
    title: Words
    briefing: Words = _NO_WORDS
    event: tuple[Event, ...] = Field(min_length=1, max_length=500)
    goal: tuple[Goal, ...] = Field(min_length=1, max_length=100)

    @property
    def steps(self) -> list[Event | Goal]:
        return [*self.event, *self.goal]

    def unknown_kinds(self, is_known: Callable[[str], bool]) -> list[str]:
        kinds = [
            *(goal.done for goal in self.goal),
            *(step.after for step in self.steps if "." in step.after),
        ]
        return [kind for kind in kinds if not is_known(kind)]

    @model_validator(mode="after")
    def _every_step_can_come(self) -> Self:
        names = [step.name for step in self.steps if step.name]
        if twice := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"the name {min(twice)!r} stands twice")
        reporting = {event.name for event in self.event if event.incident}
        if wrong := {goal.about for goal in self.goal if goal.about} - reporting:
            raise ValueError(f"about = {min(wrong)!r} names no event that has an incident")
        if never := _never_reached(self.steps):
            raise ValueError(
                f"after = {never[0]!r} never comes: no step has that name, or it waits in a circle"
            )
        return self


def read(path: Path) -> Scenario:
    return read_table(path, Scenario)


def _never_reached(steps: Collection[Event | Goal]) -> list[str]:
    reached: set[str | None] = {"", *(step.after for step in steps if "." in step.after)}
    while more := {step.name for step in steps if step.after in reached} - reached:
        reached |= more
    return [step.after for step in steps if step.after not in reached]
