from django.apps import AppConfig


class ZonesConfig(AppConfig):
    name = "kopis.centre.zones"
