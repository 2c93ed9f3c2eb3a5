from django.apps import AppConfig


class RadioLogsConfig(AppConfig):
    name = "kopis.centre.radio_logs"
