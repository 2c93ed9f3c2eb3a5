"""Made-up warnings, in a bulletin laid out as the weather service's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from kopis.drill.world import REGION
from kopis.geo.gazetteer import REGIONS
from kopis.geo.orps import ORPS
from kopis.protocols import cap

SENDER = "weather@drill.example"
_LASTS = timedelta(hours=6)
_EVERYWHERE = tuple(code for code, orp in ORPS.items() if orp.region == REGION)


@dataclass(frozen=True, slots=True)
class Weather:
    """Its words are the event and the instruction."""

    severity: cap.Severity
    orps: tuple[str, ...]
    czech: tuple[str, str]
    english: tuple[str, str]
    has_end: bool = True


WEATHER = {
    "wind": Weather(
        cap.Severity.MODERATE,
        _EVERYWHERE,
        ("Silný vítr", "Zavřete okna a upevněte volné předměty."),
        ("Strong wind", "Close windows and secure loose things."),
    ),
    "storms": Weather(
        cap.Severity.SEVERE,
        ("6105", "6112", "6113"),
        ("Velmi silné bouřky", "Zůstaňte v budově a neparkujte pod stromy."),
        ("Severe thunderstorms", "Stay indoors, and do not park under trees."),
    ),
    "flood": Weather(
        cap.Severity.EXTREME,
        ("6101", "6108", "6115"),
        ("Extrémní povodňové ohrožení", "Opusťte okolí řek a řiďte se pokyny hasičů."),
        ("Extreme flood danger", "Move away from rivers, and do as the fire service says."),
        has_end=False,
    ),
}
_CALM = cap.Info(
    event="Žádná výstraha před teplotou",
    language="cs",
    categories=("Met",),
    responses=("None",),
    urgency="Immediate",
    severity=cap.Severity.MINOR,
    certainty="Unlikely",
    sender_name="Cvičná meteorologická služba",
)


def bulletin(onsets: Mapping[str, datetime], now: datetime, before: cap.Alert | None) -> cap.Alert:
    """Actual, since no other status can become a public warning. It never leaves the drill."""
    infos = [replace(_CALM, areas=_areas(_EVERYWHERE))]
    for key, onset in onsets.items():
        weather = WEATHER[key]
        warning = replace(
            _CALM,
            responses=("Execute",),
            severity=weather.severity,
            certainty="Likely",
            onset=onset,
            expires=onset + _LASTS if weather.has_end else None,
            areas=_areas(weather.orps),
        )
        for language, (event, instruction) in (("cs", weather.czech), ("en-GB", weather.english)):
            infos.append(replace(warning, language=language, event=event, instruction=instruction))
    return cap.Alert(
        identifier=f"drill.{now:%Y%m%d%H%M%S%f}",
        sender=SENDER,
        sent=now,
        status=cap.Status.ACTUAL,
        type=cap.MessageType.UPDATE,
        references=(cap.Reference(SENDER, before.identifier, before.sent),) if before else (),
        infos=tuple(infos),
    )


def _areas(codes: tuple[str, ...]) -> tuple[cap.Area, ...]:
    return (cap.Area(REGIONS[REGION], geocodes=tuple(("CISORP", code) for code in codes)),)
