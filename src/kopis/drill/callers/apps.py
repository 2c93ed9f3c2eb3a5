from django.apps import AppConfig


class CallersConfig(AppConfig):
    name = "kopis.drill.callers"
    label = "drill_callers"
