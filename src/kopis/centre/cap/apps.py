from django.apps import AppConfig


class CapConfig(AppConfig):
    name = "kopis.centre.cap"
