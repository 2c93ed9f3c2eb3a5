from kopis.centre.officials.models import Notification
from kopis.centre.runtime.clock_steps import Times


def running() -> list[Times]:
    return [Times(Notification.objects.filter(acknowledged_at=None, incident__closed_at=None), ["sent_at"])]
