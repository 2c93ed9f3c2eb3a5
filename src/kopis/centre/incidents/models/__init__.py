from kopis.centre.incidents.models.incidents import Attachment, Incident, IncidentType, Note
from kopis.centre.incidents.models.units import Assignment, Unit

__all__ = ["Assignment", "Attachment", "Incident", "IncidentType", "Note", "Unit"]
