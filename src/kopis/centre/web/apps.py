from django.apps import AppConfig


class WebConfig(AppConfig):
    name = "kopis.centre.web"
