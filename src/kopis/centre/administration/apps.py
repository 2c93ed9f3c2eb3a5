from django.apps import AppConfig


class AdministrationConfig(AppConfig):
    name = "kopis.centre.administration"
