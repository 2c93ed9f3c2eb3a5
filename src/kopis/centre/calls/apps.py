from django.apps import AppConfig


class CallsConfig(AppConfig):
    name = "kopis.centre.calls"
