"""The configured channels by name, and the one on which a call leaves."""

from collections import Counter

from django.conf import settings

from kopis.centre.config import Config, RadioLink


def channels_of(config: Config | None = None) -> dict[str, RadioLink]:
    """One without a name is called after its region. Namesakes are numbered."""
    named: dict[str, RadioLink] = {}
    seen: Counter[str] = Counter()
    for link in (config or settings.KOPIS).radio:
        seen[name := link.name or link.region] += 1
        named[name if seen[name] == 1 else f"{name} #{seen[name]}"] = link
    return named


def channel_for(tones: str, region: str) -> str | None:
    """The region's channel that names the called district, else its first that names none, else its first."""
    own = {name: link for name, link in channels_of().items() if link.region == region and link.sends_tones}
    return min(
        own, key=lambda name: (tones[:2] not in own[name].districts, bool(own[name].districts)), default=None
    )


def route_of(channel: str, *, is_alarm: bool) -> str:
    """A routine call waits for a free channel, so it must not stand before an alarm in one queue."""
    return f"radio:{channel}" if is_alarm else f"radio-routine:{channel}"
