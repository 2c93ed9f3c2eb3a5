from django.apps import AppConfig


class SmsConfig(AppConfig):
    name = "kopis.centre.sms"
