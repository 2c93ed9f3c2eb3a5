from django.apps import AppConfig


class DesksConfig(AppConfig):
    name = "kopis.centre.desks"
