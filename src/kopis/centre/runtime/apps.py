from django.apps import AppConfig


class RuntimeConfig(AppConfig):
    name = "kopis.centre.runtime"
