from django.apps import AppConfig


class IncidentReportsConfig(AppConfig):
    name = "kopis.centre.incident_reports"
