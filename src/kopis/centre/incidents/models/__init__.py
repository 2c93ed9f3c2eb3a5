from kopis.centre.incidents.models.assignments import Assignment, Booking
from kopis.centre.incidents.models.drafts import Draft
from kopis.centre.incidents.models.incidents import Attachment, Incident, Note, ParentEvent, Request, Serial
from kopis.centre.incidents.models.types import IncidentType, Priority

__all__ = [
    "Assignment",
    "Attachment",
    "Booking",
    "Draft",
    "Incident",
    "IncidentType",
    "Note",
    "ParentEvent",
    "Priority",
    "Request",
    "Serial",
]
