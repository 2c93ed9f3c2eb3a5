from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter
from kopis.centre.places.queries import town_named


class _Town(Parameter[str]):
    def _check(self, value: object) -> None:
        if value:
            town_named(str(value))


TOWN = _Town("centre.town", label=_("A small centre's own town"), default="", limits=(0, 150))

# By `road_tags.CLASSES`.
KMH = {
    road_class: Parameter(f"roads.{road_class}_kmh", label=label, default=kmh, limits=(5, 150))
    for road_class, label, kmh in (
        ("motorway", _("Km/h on a motorway"), 90),
        ("trunk", _("Km/h on an expressway"), 80),
        ("primary", _("Km/h on a road of class I"), 70),
        ("secondary", _("Km/h on a road of class II"), 60),
        ("tertiary", _("Km/h on a road of class III"), 50),
        ("ramp", _("Km/h on a ramp"), 45),
        ("minor", _("Km/h on a local road"), 40),
        ("street", _("Km/h in a residential street"), 30),
        ("service", _("Km/h on a service road"), 20),
        ("track", _("Km/h on a track"), 15),
    )
}
OVER_LIMIT = Parameter(
    "roads.over_limit_kmh",
    label=_("Km/h by which a vehicle may exceed a speed limit"),
    default=10,
    limits=(0, 100),
)
TONNES = {
    vehicle: Parameter(f"roads.{vehicle}_tonnes", label=label, default=tonnes, limits=(1, 100))
    for vehicle, label, tonnes in (
        ("car", _("Tonnes of a car or a van"), 3),
        ("engine", _("Tonnes of a usual fire engine"), 18),
        ("heavy", _("Tonnes of a heavy vehicle"), 30),
    )
}
CENTIMETRES = {
    vehicle: Parameter(f"roads.{vehicle}_centimetres", label=label, default=high, limits=(100, 600))
    for vehicle, label, high in (
        ("car", _("Height of a car or a van, in centimetres"), 240),
        ("engine", _("Height of a usual fire engine, in centimetres"), 330),
        ("heavy", _("Height of a heavy vehicle, in centimetres"), 390),
    )
}
