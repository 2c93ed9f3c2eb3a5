from django.apps import AppConfig


class SirensConfig(AppConfig):
    name = "kopis.drill.sirens"
