"""Answers that the routes of several apps share."""

from datetime import datetime
from typing import Annotated, Any, TypeVar

from ninja import Schema
from pydantic import GetJsonSchemaHandler
from pydantic_core import CoreSchema

_Choices = TypeVar("_Choices")


class _InPlace:
    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        return dict(handler.resolve_ref_schema(handler(schema)))


Inline = Annotated[_Choices, _InPlace()]
"""OpenAPI knows a class by its bare name, so one model's `State` would stand for all the others."""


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
