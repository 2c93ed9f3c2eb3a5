from django import template

from kopis.centre.callout.means import WAYS
from kopis.centre.callout.models import Alert, CallOut
from kopis.centre.callout.summonses import Muster, muster_of

register = template.Library()


@register.filter
def detail(alert: Alert) -> str:
    return WAYS[alert.means].detail(alert)


@register.filter
def minutes(seconds: float) -> int:
    return max(round(seconds / 60), 1)


@register.filter
def in_kilometres(metres: float) -> float:
    return metres / 1000


@register.filter
def muster(call: CallOut) -> Muster:
    return muster_of(call)
