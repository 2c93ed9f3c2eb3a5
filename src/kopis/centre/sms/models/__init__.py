"""A conversation is a `Contact` of the channel `sms`; here are its messages."""

from kopis.centre.sms.models.messages import Arrival, EarlyReceipt, IncomingPart, Message, Route, SentPart
from kopis.centre.sms.models.routing import Routing
from kopis.centre.sms.models.templates import Language, Template, TemplateText

__all__ = [
    "Arrival",
    "EarlyReceipt",
    "IncomingPart",
    "Language",
    "Message",
    "Route",
    "Routing",
    "SentPart",
    "Template",
    "TemplateText",
]
