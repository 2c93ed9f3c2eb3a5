from django.apps import AppConfig


class ResidentsConfig(AppConfig):
    name = "kopis.centre.residents"
