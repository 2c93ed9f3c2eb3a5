from django.apps import AppConfig


class CoverageConfig(AppConfig):
    name = "kopis.centre.coverage"
