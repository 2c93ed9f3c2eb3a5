"""What `kopis doctor` checks. Each finding that is not good says what to do."""

from dataclasses import dataclass
from enum import StrEnum


class Grade(StrEnum):
    GOOD = "ok"
    DOUBTFUL = "warning"
    BAD = "FAULT"


@dataclass(frozen=True, slots=True)
class Finding:
    grade: Grade
    subject: str
    text: str
    advice: str = ""


def good(subject: str, text: str) -> Finding:
    return Finding(Grade.GOOD, subject, text)


def doubtful(subject: str, text: str, advice: str) -> Finding:
    return Finding(Grade.DOUBTFUL, subject, text, advice)


def bad(subject: str, text: str, advice: str) -> Finding:
    return Finding(Grade.BAD, subject, text, advice)
