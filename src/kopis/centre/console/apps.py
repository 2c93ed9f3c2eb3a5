from django.apps import AppConfig


class ConsoleConfig(AppConfig):
    name = "kopis.centre.console"
