from django.apps import AppConfig


class ShiftsConfig(AppConfig):
    name = "kopis.centre.shifts"
