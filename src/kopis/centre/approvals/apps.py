from django.apps import AppConfig


class ApprovalsConfig(AppConfig):
    name = "kopis.centre.approvals"
