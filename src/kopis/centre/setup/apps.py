from django.apps import AppConfig


class SetupConfig(AppConfig):
    name = "kopis.centre.setup"
