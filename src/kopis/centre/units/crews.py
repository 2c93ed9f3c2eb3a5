"""Whether some of a unit's members make a crew: enough of them, with a commander and a driver."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.units.models import Member, Unit
from kopis.centre.units.parameters import LEAST_CREW
from kopis.centre.units.queries import plan_of
from kopis.geo.gazetteer import folded

_COMMANDER = re.compile(r"\b(velitel\w*|vd|vj|commander|chief)\b")
_DRIVER = re.compile(r"\b(strojni\w*|ridic\w*|str|driver)\b")


@dataclass(frozen=True, slots=True)
class Crew:
    """A function that nobody in the register has is None, and is not asked for."""

    people: int
    least: int
    has_commander: bool | None
    has_driver: bool | None

    @property
    def is_whole(self) -> bool:
        return self.people >= self.least and False not in (self.has_commander, self.has_driver)

    @property
    def lack(self) -> str:
        lacks = [f"{self.people}/{self.least}"] * (self.people < self.least)
        lacks += [_("no commander")] * (self.has_commander is False)
        return ", ".join(lacks + [_("no driver")] * (self.has_driver is False))


def crew_of(unit: Unit, functions: Collection[str], registered: Iterable[str]) -> Crew:
    """From the functions of those at hand. A professional crew is at its station, so one answer will do."""
    own, is_on_shift = plan_of(unit).least_crew, unit.kind == Unit.Kind.PROFESSIONAL
    least = own or (1 if is_on_shift else LEAST_CREW.get(unit.region))
    wanted = _posts(registered) if least > 1 else (False, False)
    commander, driver = (
        has if is_wanted else None for has, is_wanted in zip(_posts(functions), wanted, strict=True)
    )
    return Crew(len(functions), least, commander, driver)


def available(unit: Unit, members: Collection[Member]) -> Crew:
    return crew_of(
        unit, [one.function for one in members if not one.is_away], [one.function for one in members]
    )


def short_for_absence() -> set[int]:
    """The units that have someone away, and can't make a crew of the rest."""
    affected, by_unit = Member.objects.filter(away_until__gt=timezone.now()).values("unit"), defaultdict(list)
    for member in Member.objects.filter(unit__in=affected).select_related("unit__alert_plan"):
        by_unit[member.unit].append(member)
    return {unit.pk for unit, members in by_unit.items() if not available(unit, members).is_whole}


def _posts(functions: Iterable[str]) -> tuple[bool, bool]:
    """Whether there is a commander, and a driver. One person who could be either drives."""
    able = [(bool(_COMMANDER.search(one)), bool(_DRIVER.search(one))) for one in map(folded, functions)]
    has_driver = any(drives for _commands, drives in able)
    has_two = sum(map(any, able)) > 1
    return any(commands for commands, _drives in able) and (has_two or not has_driver), has_driver
