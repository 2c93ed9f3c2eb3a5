from django.apps import AppConfig


class WeatherConfig(AppConfig):
    name = "kopis.drill.weather"
