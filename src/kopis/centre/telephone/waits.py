from kopis.centre.runtime.clock_steps import Times
from kopis.centre.telephone.models import Leg


def running() -> list[Times]:
    """A number that is not dialled in time is given up."""
    return [Times(Leg.objects.exclude(state=Leg.State.GONE).filter(answered_at=None), ["began_at"])]
