from django.apps import AppConfig


class PublicConfig(AppConfig):
    name = "kopis.centre.public"
