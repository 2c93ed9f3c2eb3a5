from django.apps import AppConfig


class TelephoneConfig(AppConfig):
    name = "kopis.centre.telephone"
