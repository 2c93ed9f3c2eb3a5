from django.apps import AppConfig


class RailwayConfig(AppConfig):
    name = "kopis.centre.railway"
