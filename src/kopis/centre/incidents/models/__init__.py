from kopis.centre.incidents.models.assignments import Assignment
from kopis.centre.incidents.models.incidents import Attachment, Incident, IncidentType, Note

__all__ = ["Assignment", "Attachment", "Incident", "IncidentType", "Note"]
