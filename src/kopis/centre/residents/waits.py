from kopis.centre.residents.models import Mailing
from kopis.centre.runtime.clock_steps import Times


def running() -> list[Times]:
    return [Times(Mailing.objects.filter(state=Mailing.State.QUEUEING, kind=Mailing.Kind.WARNING), ["until"])]
