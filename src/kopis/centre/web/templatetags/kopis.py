"""Tags and filters that every template has without loading them."""

from datetime import datetime
from typing import Any

from django import template
from django.template import RequestContext
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from kopis.centre.core.subjects import subject_of
from kopis.centre.core.territory import region_name
from kopis.centre.web import frame, sharing, streamed

register = template.Library()
register.filter("subject", subject_of)
register.filter(region_name)


@register.simple_tag(takes_context=True)
def panel(context: RequestContext, name: str, *arguments: Any) -> SafeString:
    request: Any = context.request
    shown = frame.PANELS[name]
    if not shown.is_wanted(request.user, frame.live_ids(request)):
        return SafeString()

    def render() -> SafeString:
        if (filling := shown.fill(request, *arguments)) is None:
            return SafeString()
        assert context.template is not None
        with context.push(filling):
            return context.template.engine.get_template(shown.template).render(context)

    streamed.note_shown(request, shown, html := sharing.shared_panel(request, shown, render))
    return html


@register.simple_tag(takes_context=True)
def slot(context: RequestContext, name: str, *arguments: Any) -> SafeString:
    return mark_safe("".join(panel(context, each.name, *arguments) for each in frame.SLOTS[name]))


@register.simple_tag(takes_context=True)
def menu(context: RequestContext) -> frame.Menu:
    request: Any = context.request
    return frame.menu_for(request.user, request.path)


@register.filter
def clock(moment: datetime | None) -> str:
    """To the second, and with the date unless it is today's."""
    if not moment:
        return ""
    local = timezone.localtime(moment)
    return f"{local:%H:%M:%S}" if local.date() == timezone.localdate() else stamp(moment)


@register.filter
def stamp(moment: datetime | None) -> str:
    if not moment:
        return ""
    local = timezone.localtime(moment)
    return f"{local.day}.\N{NO-BREAK SPACE}{local.month}.\N{NO-BREAK SPACE}{local:%Y %H:%M:%S}"


@register.filter
def age(moment: datetime | None) -> str:
    """The time since a moment, or until it, kept ticking by the browser."""
    return format_html('<time data-age="{}"></time>', f"{moment.timestamp():.1f}") if moment else ""
