from kopis.centre.incidents.models.assignments import Assignment
from kopis.centre.incidents.models.drafts import Draft
from kopis.centre.incidents.models.incidents import Attachment, Incident, IncidentType, Note, Request

__all__ = ["Assignment", "Attachment", "Draft", "Incident", "IncidentType", "Note", "Request"]
