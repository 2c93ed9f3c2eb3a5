from django.apps import AppConfig


class DeparturesConfig(AppConfig):
    name = "kopis.centre.departures"
