from kopis.centre.desks.models import Desk, Work
from kopis.centre.runtime.clock_steps import Times


def running() -> list[Times]:
    return [
        Times(Desk.objects.all(), ["wrap_up_until", "idle_since"]),
        Times(Work.objects.filter(done_at=None), ["queued_at", "taken_at"]),
    ]
