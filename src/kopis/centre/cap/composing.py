"""A public warning in CAP's terms, in Czech and English."""

from dataclasses import replace
from datetime import UTC, datetime

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from kopis.centre.cap.footprint import area_of
from kopis.centre.cap.models import Publication
from kopis.centre.cap.parameters import SENDER_NAME
from kopis.centre.warning import advice, bulk
from kopis.centre.warning.models import IN_FORCE_FOR, PublicWarning
from kopis.centre.warning.planning import precedence
from kopis.protocols import cap

_Step = Publication.Step
# The category, the response and the severity.
_DANGERS = {
    "flood-wave": ("Safety", "Prepare", cap.Severity.EXTREME),
    "chemical-accident": ("CBRNE", "Shelter", cap.Severity.EXTREME),
    "radiation-accident": ("CBRNE", "Shelter", cap.Severity.EXTREME),
    "general-warning": ("Safety", "Shelter", cap.Severity.SEVERE),
}
_LAST_WORDS = {_Step.ENDED: advice.ENDED, _Step.STOPPED: advice.STOPPED}
_TYPES = {
    _Step.ISSUED: cap.MessageType.ALERT,
    _Step.UPDATED: cap.MessageType.UPDATE,
    _Step.IN_PART: cap.MessageType.UPDATE,
}


def alert_for(publication: Publication) -> cap.Alert:
    step, sent = _Step(publication.step), _local(publication.sent)
    chain = list(Publication.objects.filter(origin=publication.origin, pk__lt=publication.pk).order_by("id"))
    warning, infos = publication.warning, []
    remaining = _devices_at(warning, publication.sent)
    if not publication.is_last_word:
        infos += _infos_of(warning, remaining, sent)
    if step is _Step.STOPPED:
        infos += _last_words(warning, remaining, sent, step, "Monitor")
    elif step in (_Step.IN_PART, _Step.ENDED):
        lifted = _devices_at(warning, chain[-1].sent) - remaining
        others = [other for other in precedence.warnings_in_force() if other != warning]
        if safe := lifted - precedence.warned(lifted, others):
            infos += _last_words(warning, safe, sent, _Step.ENDED, "AllClear")
        elif step is _Step.ENDED:  # another warning holds there
            infos += _last_words(warning, lifted, sent, step, "Monitor")
    is_drill = settings.KOPIS.mode == "drill"
    return cap.Alert(
        identifier=str(publication),
        sender=publication.sender,
        sent=sent,
        status=cap.Status.EXERCISE if is_drill else cap.Status.ACTUAL,
        type=_TYPES.get(step, cap.MessageType.CANCEL),
        note="Cvičení / Exercise" if is_drill else "",
        references=tuple(cap.Reference(each.sender, str(each), _local(each.sent)) for each in chain),
        infos=tuple(infos),
    )


def _devices_at(warning: PublicWarning, moment: datetime) -> set[int]:
    """Those around which it had not been lifted by then."""
    return bulk.values(warning.deliveries.filter(Q(ended_at=None) | Q(ended_at__gt=moment)), "device")


def _last_words(
    warning: PublicWarning, devices: set[int], sent: datetime, step: Publication.Step, response: str
) -> list[cap.Info]:
    return [
        replace(info, urgency="Past", responses=(response,), headline=headline, instruction=words)
        for info, (headline, words) in zip(_infos_of(warning, devices, sent), _LAST_WORDS[step], strict=True)
    ]


def _infos_of(warning: PublicWarning, devices: set[int], sent: datetime) -> list[cap.Info]:
    told = advice.advice_for(warning.order, warning.request)
    category, response, severity = _DANGERS[told.danger]
    common = cap.Info(
        event="",
        categories=(category,),
        responses=("Execute" if told.is_own else response if told.is_named else "Monitor",),
        urgency="Immediate",
        severity=severity,
        certainty="Observed",
        effective=sent,
        expires=_local(sent.astimezone(UTC) + IN_FORCE_FOR),
        sender_name=SENDER_NAME.get(warning.region),
        areas=(area_of(warning, devices),),
    )
    cs, en = told.czech, told.english
    return [
        replace(
            common, language="cs", event=told.title_in("cs"), headline=cs.headline, instruction=cs.instruction
        ),
        replace(
            common, language="en-GB", event=en.headline, headline=en.headline, instruction=en.instruction
        ),
    ]


def _local(moment: datetime) -> datetime:
    return timezone.localtime(moment).replace(microsecond=0)
