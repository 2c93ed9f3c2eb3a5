"""Templates, system replies, languages and routes (4.3.6.23), and the end of the texts' personal data."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from kopis.centre.callers.actions.lists import require_administrator
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.sms import queries
from kopis.centre.sms.models import (
    Arrival,
    EarlyReceipt,
    IncomingPart,
    Language,
    Message,
    Route,
    Template,
    TemplateText,
)

LONGEST_TEMPLATE = 2000
MOST_ROUTES = 3
LONGEST_RECEIPT_SECONDS = 3600


@transaction.atomic
def save_template(
    template: Template, texts: Mapping[str, str], by: Actor, types: Iterable[IncidentType] = ()
) -> None:
    """`texts` go by language code, "" for none. A purpose is taken from the template that had it."""
    for region in (
        template.region,
        *Template.objects.filter(pk=template.pk).values_list("region", flat=True),
    ):
        require_administrator(by, region)
    texts = {code: text.strip() for code, text in texts.items() if text.strip()}
    languages = Language.objects.in_bulk(texts, field_name="code")
    _check(template, texts, languages)
    if template.purpose:
        Template.objects.filter(purpose=template.purpose).exclude(pk=template.pk).update(purpose="")
    template.save()
    template.types.set(types)
    template.texts.all().delete()
    TemplateText.objects.bulk_create(
        TemplateText(template=template, language=languages.get(code), text=text)
        for code, text in texts.items()
    )
    journal.record("template.saved", by, template, code=template.code, purpose=template.purpose, texts=texts)
    _watch_system_replies()


@transaction.atomic
def remove_template(template: Template, by: Actor) -> None:
    require_administrator(by, template.region)
    journal.record("template.removed", by, template, code=template.code)
    template.delete()
    _watch_system_replies()


@transaction.atomic
def save_language(language: Language, by: Actor) -> None:
    require_administrator(by)
    language.save()
    journal.record("language.saved", by, language, code=language.code)


@transaction.atomic
def remove_language(language: Language, by: Actor) -> None:
    require_administrator(by)
    if TemplateText.objects.filter(language=language).exists():
        raise Refused(_("Templates still have texts in this language."))
    journal.record("language.removed", by, language, code=language.code)
    language.delete()


@transaction.atomic
def set_routes(operator: str, routes: Sequence[tuple[str, int]], by: Actor) -> None:
    """Each is a link's name and the seconds for its receipt, the primary first. None restores the default."""
    require_administrator(by)
    if not 0 < len(operator) <= 40:
        raise Refused(_("An operator's name has 1 to 40 characters."))
    if len(routes) > MOST_ROUTES:
        raise Refused(_("There is one primary route and at most two fallbacks."))
    for via, seconds in routes:
        if via not in queries.operators():
            raise Refused(_("No link is named “{name}”.").format(name=via))
        if not 1 <= seconds <= LONGEST_RECEIPT_SECONDS:
            raise Refused(_("The time for a receipt must be from 1 to 3,600 seconds."))
    Route.objects.filter(operator=operator).delete()
    stored = Route.objects.bulk_create(
        Route(operator=operator, rank=rank, via=via, receipt_seconds=seconds)
        for rank, (via, seconds) in enumerate(routes)
    )
    journal.record("sms.routes_set", by, operator=operator, routes=", ".join(map(str, stored)) or "—")


@transaction.atomic
def erase_before(before: datetime) -> int:
    """Old messages stay to be counted, without number or text. An open conversation keeps all of its."""
    is_over = Q(contact=None) | Q(contact__ended_at__lt=before)
    old = (
        Message.objects.filter(is_over, at__lt=before)
        .exclude(number="")
        .exclude(state=Message.State.GATHERING)
    )
    IncomingPart.objects.filter(message__in=old).delete()
    Arrival.objects.filter(received_at__lt=before, priority=None).delete()
    EarlyReceipt.objects.filter(received_at__lt=before).delete()
    old.filter(state=Message.State.QUEUED).update(state=Message.State.WITHDRAWN)
    return old.update(number="", text="", due_at=None)


def _check(template: Template, texts: Mapping[str, str], languages: Mapping[str, Language]) -> None:
    if not 0 < len(template.code) <= 20:
        raise Refused(_("A template's code has 1 to 20 characters."))
    if Template.objects.filter(code=template.code).exclude(pk=template.pk).exists():
        raise Refused(_("Another template has this code."))
    if not texts or max(map(len, texts.values())) > LONGEST_TEMPLATE:
        raise Refused(_("A template needs a text of 1 to 2,000 characters."))
    named = {name for text in texts.values() for name in queries.PLACEHOLDER.findall(text)}
    if template.purpose and (len(texts) > 1 or named or template.region):
        raise Refused(_("A system reply is one text for the whole country, with nothing to fill in."))
    for given, known in (
        (texts.keys() - {""}, languages),
        (named, queries.PLACEHOLDERS),
        (template.outcomes, Incident.Outcome.values),
    ):
        if unknown := sorted(set(given) - set(known)):
            raise Refused(_("“{name}” is not known here.").format(name=unknown[0]))


def _watch_system_replies() -> None:
    for purpose in Template.Purpose.values:
        if queries.system_reply(purpose):
            alarms.clear("sms.no_system_reply", purpose)
        else:
            alarms.begin("sms.no_system_reply", purpose, purpose=purpose)
