from kopis.centre.radio.models import ToneCall
from kopis.centre.runtime.clock_steps import Times


def running() -> list[Times]:
    return [Times(ToneCall.objects.filter(state=ToneCall.State.QUEUED), ["expires_at"])]
