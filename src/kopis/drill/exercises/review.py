"""What is kept of an exercise. It is a file, so it outlasts a reset."""

from datetime import datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from kopis.centre.core import folder


class Line(BaseModel):
    """An entry of the centre's journal."""

    id: int
    at: datetime
    kind: str
    actor: str
    text: str
    subject: str = ""


class Mark(BaseModel):
    label: str
    target: float | None
    seconds: float | None
    is_late: bool


class Review(BaseModel):
    title: str
    started_at: datetime
    marks: list[Mark]
    timeline: list[Line]

    @property
    def name(self) -> str:
        return f"{self.started_at:%Y%m%d-%H%M%S-%f}"

    @property
    def in_time(self) -> int:
        return sum(mark.seconds is not None and not mark.is_late for mark in self.marks)


class Reviews:
    def __init__(self, place: Path) -> None:
        self._place = place
        place.mkdir(exist_ok=True)

    def keep(self, review: Review) -> None:
        folder.replace(self._place / f"{review.name}.json", review.model_dump_json(indent=1))

    def names(self) -> list[str]:
        """Newest first."""
        return sorted((path.stem for path in self._place.glob("*.json")), reverse=True)

    def named(self, name: str) -> Review | None:
        try:
            return Review.model_validate_json((self._place / f"{name}.json").read_bytes())
        except (OSError, ValidationError):
            return None
