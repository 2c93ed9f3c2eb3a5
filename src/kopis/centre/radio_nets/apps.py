from django.apps import AppConfig


class RadioNetsConfig(AppConfig):
    name = "kopis.centre.radio_nets"
