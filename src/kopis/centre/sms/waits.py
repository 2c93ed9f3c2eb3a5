from kopis.centre.runtime.clock_steps import Times
from kopis.centre.sms.models import Message, Routing


def running() -> list[Times]:
    return [
        Times(Message.objects.filter(due_at__isnull=False), ["due_at"]),
        Times(Routing.objects.all(), ["started_at", "due_at"]),
    ]
