from django.apps import AppConfig


class IncidentsConfig(AppConfig):
    name = "kopis.centre.incidents"
