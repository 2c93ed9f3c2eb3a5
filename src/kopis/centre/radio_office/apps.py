from django.apps import AppConfig


class RadioOfficeConfig(AppConfig):
    name = "kopis.centre.radio_office"
