from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.runtime.clock_steps import Times


def running() -> list[Times]:
    return [Times(OutgoingMessage.objects.filter(is_followed=True), ["expires_at", "sent_at"])]
