"""A public warning in CAP's terms, in Czech and English."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from django.conf import settings
from django.db.models import Q
from django.utils import timezone, translation

from kopis.centre.cap.footprint import area_of
from kopis.centre.cap.models import Publication
from kopis.centre.cap.parameters import SENDER_NAME
from kopis.centre.warning import bulk
from kopis.centre.warning.models import IN_FORCE_FOR, PublicWarning
from kopis.centre.warning.planning import precedence
from kopis.centre.warning.wording import PRESET_TITLES
from kopis.protocols import cap
from kopis.protocols.jsvv import PRESETS, Message


@dataclass(frozen=True, slots=True)
class _Danger:
    """`advice` renders the panel text of JSVV annex I in English."""

    category: str
    response: str
    severity: cap.Severity
    advice: str


_Step = Publication.Step
_SHELTER = "Take shelter, or stay in the building you are in. Follow the media."
_DANGERS = {
    "flood-wave": _Danger(
        "Safety",
        "Prepare",
        cap.Severity.EXTREME,
        "Prepare to evacuate, keep to high ground and follow the media.",
    ),
    "chemical-accident": _Danger("CBRNE", "Shelter", cap.Severity.EXTREME, _SHELTER),
    "radiation-accident": _Danger("CBRNE", "Shelter", cap.Severity.EXTREME, _SHELTER),
    "general-warning": _Danger("Safety", "Shelter", cap.Severity.SEVERE, _SHELTER),
}
_UNTOLD = ("Věnujte pozornost probíhajícímu hlášení.", "Listen to the announcement, and follow the media.")
_LAST_WORDS = {
    _Step.ENDED: (
        ("Konec varování", "Sledujte další pokyny."),
        ("End of warning", "Follow further instructions."),
    ),
    _Step.STOPPED: (
        ("Varování bylo zastaveno", "Sledujte další pokyny."),
        ("The warning has been stopped", "Follow further instructions."),
    ),
}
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
        replace(info, urgency="Past", responses=(response,), headline=headline, instruction=advice)
        for info, (headline, advice) in zip(_infos_of(warning, devices, sent), _LAST_WORDS[step], strict=True)
    ]


def _infos_of(warning: PublicWarning, devices: set[int], sent: datetime) -> list[cap.Info]:
    """A dispatcher's own words outrank the standard's, so no English advice may contradict them."""
    commands = set(warning.order.commands) if warning.order else set()
    spoken = {command for command in commands if isinstance(command, Message)}
    told = next((key for key in _DANGERS if spoken & set(PRESETS[key].order.commands)), None)
    key = told or "general-warning"
    danger, request = _DANGERS[key], warning.request
    own = request.get("instruction") or request.get("panel_text") or (warning.order and warning.order.text)
    standard = (PRESETS[key].panel_text(), danger.advice) if told else _UNTOLD
    czech, english = (own, f"Follow these instructions, given in Czech: {own}") if own else standard
    common = cap.Info(
        event="",
        categories=(danger.category,),
        responses=("Execute" if own else danger.response if told else "Monitor",),
        urgency="Immediate",
        severity=danger.severity,
        certainty="Observed",
        effective=sent,
        expires=_local(sent.astimezone(UTC) + IN_FORCE_FOR),
        sender_name=SENDER_NAME.get(warning.region),
        areas=(area_of(warning, devices),),
    )
    cs, en = _title(key, "cs"), _title(key, "en")
    return [
        replace(common, language="cs", event=cs, headline=request.get("headline") or cs, instruction=czech),
        replace(common, language="en-GB", event=en, headline=en, instruction=english),
    ]


def _title(key: str, language: str) -> str:
    with translation.override(language):
        return str(PRESET_TITLES[key])


def _local(moment: datetime) -> datetime:
    return timezone.localtime(moment).replace(microsecond=0)
