from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "kopis.centre.operations"
