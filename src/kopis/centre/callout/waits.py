from kopis.centre.callout.models import Alert, CallOut
from kopis.centre.runtime.clock_steps import Times


def running() -> list[Times]:
    return [
        Times(
            CallOut.objects.filter(ended_at=None),
            ["started_at", "turn_out_by", "reached_at", "turned_out_at"],
        ),
        Times(Alert.objects.exclude(wait_until=None), ["wait_until"]),
    ]
