from django.apps import AppConfig


class MessagingConfig(AppConfig):
    name = "kopis.centre.messaging"
