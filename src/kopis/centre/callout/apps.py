from django.apps import AppConfig


class CalloutConfig(AppConfig):
    name = "kopis.centre.callout"
