from django.apps import AppConfig


class PhonesConfig(AppConfig):
    name = "kopis.drill.phones"
