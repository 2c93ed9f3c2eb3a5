from django.apps import AppConfig


class RadioConfig(AppConfig):
    name = "kopis.centre.radio"
