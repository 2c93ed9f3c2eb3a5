"""One playing of a scenario. It has a clock of its own, which a pause stops."""

from dataclasses import dataclass

from kopis.drill.exercises.scenario import Event, Goal, Scenario


@dataclass(frozen=True, slots=True)
class Result:
    """`seconds` is what the goal took; `None` if it has not been met."""

    goal: Goal
    seconds: float | None

    @property
    def is_late(self) -> bool:
        return self.seconds is not None and self.goal.within is not None and self.seconds > self.goal.within


class Run:
    """`pace` divides the waits of the events. The trainee's times are real."""

    def __init__(self, scenario: Scenario, now: float, pace: float = 1) -> None:
        self.scenario, self.pace = scenario, pace
        self._started_at = now
        self._paused_at: float | None = None
        self._waiting = list(scenario.event)
        self._met: dict[int, float] = {}
        self._came = {"": 0.0}
        self.subjects: dict[str | None, str] = {}
        """By its name, the incident that an event has reported."""

    @property
    def is_paused(self) -> bool:
        return self._paused_at is not None

    @property
    def is_over(self) -> bool:
        return not self._waiting and len(self._met) == len(self.scenario.goal)

    @property
    def next_goal(self) -> Goal | None:
        return next((goal for place, goal in enumerate(self.scenario.goal) if place not in self._met), None)

    def clock(self, now: float) -> float:
        return (now if self._paused_at is None else self._paused_at) - self._started_at

    def pause(self, now: float) -> None:
        if self._paused_at is None:
            self._paused_at = now

    def resume(self, now: float) -> None:
        self._started_at, self._paused_at = now - self.clock(now), None

    def tick(self, now: float) -> list[Event]:
        """The events that are due, each once."""
        clock = self.clock(now)
        due = [
            event
            for event in self._waiting
            if not self.is_paused
            and self._came.get(event.after, float("inf")) + event.at / self.pace <= clock
        ]
        self._waiting = [event for event in self._waiting if not any(event is one for one in due)]
        self._came |= {event.name: clock for event in due if event.name}
        return due

    def hear(self, kind: str, now: float, subject: str = "") -> None:
        """The trainee may do things in any order, but can't answer an event before it has happened."""
        clock, events = self.clock(now), {event.name for event in self._waiting}
        self._came.setdefault(kind, clock)
        for place, goal in enumerate(self.scenario.goal):
            if goal.about and self.subjects.get(goal.about) != subject:
                continue
            if goal.done == kind and place not in self._met and goal.after not in events:
                self._met[place] = clock
                if goal.name:
                    self._came[goal.name] = clock
                return

    def results(self) -> list[Result]:
        return [Result(goal, self._took(place, goal)) for place, goal in enumerate(self.scenario.goal)]

    def _took(self, place: int, goal: Goal) -> float | None:
        met = self._met.get(place)
        return None if met is None else max(met - self._came.get(goal.after, met), 0)
