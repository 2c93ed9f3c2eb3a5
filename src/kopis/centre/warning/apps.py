from django.apps import AppConfig


class WarningConfig(AppConfig):
    name = "kopis.centre.warning"
