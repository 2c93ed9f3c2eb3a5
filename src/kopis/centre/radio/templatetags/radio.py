from django import template

from kopis.centre.core.phrases import said
from kopis.centre.incidents.wording import activity_label
from kopis.centre.radio import wording
from kopis.protocols.ars import Owner, RadioKind

register = template.Library()
register.filter("said", said)
register.filter("activity", activity_label)


@register.filter
def owner(value: str) -> object:
    return wording.OWNERS[Owner(value)]


@register.filter
def radio_kind(value: str) -> object:
    return wording.RADIO_KINDS[RadioKind(value)]
