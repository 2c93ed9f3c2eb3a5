from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "kopis.centre.reports"
