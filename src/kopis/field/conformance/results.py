"""What a conformance run found."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum

from kopis.protocols.jsvv import Edition


class Outcome(Enum):
    PASS = "pass"
    FAIL = "fail"
    NOT_TESTABLE = "not testable"


@dataclass(frozen=True, slots=True)
class Exchange:
    """One frame or line on the wire. `repeats` counts the identical polls that followed and are left out."""

    seconds: float  # since the check began
    sent: bool
    shown: str
    meaning: str = ""
    repeats: int = 0

    def __str__(self) -> str:
        return f"{self.seconds:8.3f} s {'->' if self.sent else '<-'} {self.shown}  {self.note}".rstrip()

    @property
    def note(self) -> str:
        return f"{self.meaning} (and {self.repeats} more times)".lstrip() if self.repeats else self.meaning


@dataclass(frozen=True, slots=True)
class Result:
    clause: str
    title: str
    outcome: Outcome
    detail: str
    seconds: float = 0.0
    exchanges: tuple[Exchange, ...] = ()


@dataclass(frozen=True, slots=True)
class Report:
    subject: str
    port: str
    edition: Edition
    started_at: datetime
    results: tuple[Result, ...]
    abandoned: str | None = None

    def having(self, outcome: Outcome) -> list[Result]:
        return [result for result in self.results if result.outcome is outcome]

    @property
    def summary(self) -> str:
        passed, failed, untested = (len(self.having(outcome)) for outcome in Outcome)
        return f"{passed} passed, {failed} failed, {untested} not testable"

    @property
    def failed_clauses(self) -> list[str]:
        return list(dict.fromkeys(result.clause for result in self.having(Outcome.FAIL)))
