from kopis.centre.runtime import deadlines
from kopis.centre.runtime.clock_steps import Times
from kopis.centre.runtime.models import Link, Node, Parcel, WebhookDelivery


def running() -> list[Times]:
    return [
        Times(deadlines.waits(), ["due_at"]),
        Times(Parcel.objects.all(), ["available_at"]),
        Times(Node.objects.all(), ["seen_at"]),
        Times(Link.objects.all(), ["alive_at", "reported_at"]),
        Times(WebhookDelivery.objects.filter(state__in=WebhookDelivery.PENDING), ["expires_at"]),
    ]
