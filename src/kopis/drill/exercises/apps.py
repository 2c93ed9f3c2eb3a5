from django.apps import AppConfig


class ExercisesConfig(AppConfig):
    name = "kopis.drill.exercises"
