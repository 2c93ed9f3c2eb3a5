from django.apps import AppConfig


class OfficialsConfig(AppConfig):
    name = "kopis.centre.officials"
