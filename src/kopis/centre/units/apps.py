from django.apps import AppConfig


class UnitsConfig(AppConfig):
    name = "kopis.centre.units"
