from django.apps import AppConfig


class DrillRailwayConfig(AppConfig):
    name = "kopis.drill.railway"
    label = "drill_railway"
