from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "kopis.centre.imports"
