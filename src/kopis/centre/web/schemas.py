"""Answers that the routes of several apps share."""

from datetime import datetime

from ninja import Schema


class Worded(Schema):
    text: str

    @staticmethod
    def resolve_text(thing: object) -> str:
        return str(thing)


class JournalEntryOut(Worded):
    id: int
    at: datetime
    kind: str
    actor: str
    subject: str
