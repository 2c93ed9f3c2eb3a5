import re

from kopis.centre.units.models import AlertPlan, Radio, Unit, UnitEntry


def plan_of(unit: Unit) -> AlertPlan:
    return getattr(unit, "alert_plan", None) or AlertPlan()


def radio_named(name: str) -> Radio | None:
    """By its code, or by its call sign however it is typed."""
    typed = re.sub(r"[\s-]", "", name).upper()
    if re.fullmatch("[0-9]{5}", typed):
        return Radio.objects.filter(code=typed).first()
    return Radio.objects.filter(call_sign=f"{typed[:3]} {typed[3:]}").first() if typed.isalnum() else None


def entry_of(unit: Unit) -> UnitEntry | None:
    return getattr(unit, "entry", None)


def alarm_address_of(unit: Unit) -> str:
    return entry.alarm_address if (entry := entry_of(unit)) else ""


def base_of(unit: Unit) -> Radio | None:
    return entry.station.base if (entry := entry_of(unit)) and entry.station else None


def unit_at(alarm_address: str) -> Unit | None:
    return Unit.objects.filter(entry__alarm_address=alarm_address).first()
