"""Plays one exercise at a time. It learns what the trainee has done from the centre's API."""

import asyncio
import json
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime

from kopis.centre.db import live
from kopis.drill.exercises import other_system, stage
from kopis.drill.exercises.review import Line, Mark, Review, Reviews
from kopis.drill.exercises.run import Run
from kopis.drill.exercises.scenario import Scenario, said
from kopis.drill.world import Part, World
from kopis.ports import http

TOPIC = "drill.exercise"
_POLL_SECONDS = 0.25
_PAGE = 1000


@dataclass
class Exercise:
    run: Run
    language: str
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    timeline: list[Line] = field(default_factory=list)
    # The last entry of the journal that has been read; unknown until the centre has first answered.
    read_up_to: int | None = None


class Director(Part):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.exercise: Exercise | None = None
        self.unseen_review = ""
        self.reviews = Reviews(world.folder / "reviews")
        (world.folder / "exercises").mkdir(exist_ok=True)

    def start(self, scenario: Scenario, language: str, pace: int) -> None:
        self.finish()
        self.exercise, self.unseen_review = Exercise(Run(scenario, time.monotonic(), pace), language), ""
        stage.set_up(self.world, pace)
        live.announce(TOPIC)

    def set_paused(self, is_paused: bool) -> None:
        if self.exercise:
            (self.exercise.run.pause if is_paused else self.exercise.run.resume)(time.monotonic())
            live.announce(TOPIC)

    def finish(self) -> str:
        """Returns the name of the last review."""
        if exercise := self.exercise:
            self.reviews.keep(review := _review_of(exercise))
            self.exercise, self.unseen_review = None, review.name
            live.announce(TOPIC)
        return next(iter(self.reviews.names()), "")

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if (exercise := self.exercise) and await self._listen(exercise) and exercise is self.exercise:
                for event in exercise.run.tick(time.monotonic()):
                    stage.play(event, self.world, exercise.language)
                    if event.incident or event.storm_damage:
                        exercise.run.subjects[event.name] = await other_system.report(
                            event, self.world, exercise.language
                        )
                if exercise is self.exercise and exercise.run.is_over:
                    self.finish()

    async def _listen(self, exercise: Exercise) -> bool:
        """False if the centre has not answered."""
        query = "limit=1" if exercise.read_up_to is None else f"after={exercise.read_up_to}&limit={_PAGE}"
        headers = {
            "Authorization": f"Bearer {self.world.tokens['auditor']}",
            "Cookie": f"django_language={exercise.language}",
        }
        try:
            answer = await http.request(
                "GET", f"{self.world.centre_url}/api/v1/journal?{query}", headers=headers
            )
        except http.HttpError:
            return False
        if not answer.is_success:
            return False
        lines = [Line(**item) for item in json.loads(answer.body)["items"]]
        if exercise.read_up_to is not None and lines:
            exercise.timeline += lines
            for line in lines:
                exercise.run.hear(line.kind, time.monotonic(), line.subject)
            live.announce(TOPIC)
        exercise.read_up_to = lines[-1].id if lines else exercise.read_up_to or 0
        return True


def _review_of(exercise: Exercise) -> Review:
    marks = [
        Mark(
            label=said(result.goal.label, exercise.language),
            target=result.goal.within,
            seconds=result.seconds,
            is_late=result.is_late,
        )
        for result in exercise.run.results()
    ]
    title = said(exercise.run.scenario.title, exercise.language)
    return Review(title=title, started_at=exercise.started_at, marks=marks, timeline=exercise.timeline)
