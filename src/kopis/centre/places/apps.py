from django.apps import AppConfig


class PlacesConfig(AppConfig):
    name = "kopis.centre.places"
