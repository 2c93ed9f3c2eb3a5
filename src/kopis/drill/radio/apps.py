from django.apps import AppConfig


class DrillRadioConfig(AppConfig):
    name = "kopis.drill.radio"
    label = "drill_radio"
