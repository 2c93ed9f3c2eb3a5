from django import template

from kopis.centre.callout.means import WAYS
from kopis.centre.callout.models import Alert

register = template.Library()


@register.filter
def detail(alert: Alert) -> str:
    return WAYS[alert.means].detail(alert)
