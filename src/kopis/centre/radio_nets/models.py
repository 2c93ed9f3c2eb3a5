from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.incidents.models import Incident
from kopis.protocols.ars import scene
from kopis.protocols.ars.scene import Digital, NetKind


class Net(models.Model):
    KINDS = [
        (NetKind.COMMANDER.value, _("commander's net")),
        (NetKind.CENTRE.value, _("link to the operations centre")),
        (NetKind.STAFF.value, _("staff's net")),
        (NetKind.SECTOR.value, _("sector's net")),
        (NetKind.SECTION.value, _("section's net")),
        (NetKind.DATA.value, _("data, no voice")),
    ]

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="nets")
    kind = models.CharField(_("Net"), max_length=10, choices=KINDS)
    frequency = models.CharField(_("Frequency"), max_length=8, help_text=_("A letter, R1 to R10, or Tx/Rx."))
    control = models.CharField(_("Control radio"), max_length=60)
    members = models.TextField(_("Other radios"), max_length=2000, blank=True, help_text=_("One a line."))
    has_ctcss = models.BooleanField(_("With CTCSS"), default=False)
    has_other_services = models.BooleanField(_("Other services take part"), default=False)
    is_monitored = models.BooleanField(_("The commander monitors it"), default=True)
    is_centre_told = models.BooleanField(_("The centre that owns the frequency is told"), default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.control} ({self.frequency})"

    @property
    def call_signs(self) -> tuple[str, ...]:
        typed = self.members.replace(",", "\n").splitlines()
        return tuple(" ".join(sign.split()) for sign in typed if sign.strip())

    def as_planned(self) -> scene.Net:
        marks = (self.has_ctcss, self.has_other_services, self.is_monitored, self.is_centre_told)
        return scene.Net(NetKind(self.kind), self.frequency, self.control, self.call_signs, *marks)


class Converter(models.Model):
    """An SCC, for as long as it is switched on."""

    CHANNELS = [
        (Digital.FIRE_SERVICE.value, _("open channel of the fire service")),
        (Digital.ALL_SERVICES.value, _("open channel of all services (IZS)")),
        (Digital.DIR_K.value, "DIR K"),
        (Digital.DIR_N.value, "DIR N"),
        (Digital.DIR_I.value, "DIR I"),
    ]

    incident = models.ForeignKey(Incident, models.CASCADE, related_name="converters")
    vehicle = models.CharField(_("Vehicle"), max_length=60)
    digital = models.CharField(_("Digital channel"), max_length=12, choices=CHANNELS)
    frequency = models.CharField(_("Frequency"), max_length=8)
    is_ordered = models.BooleanField(_("The commander has ordered it"), default=False)
    is_at_scene = models.BooleanField(_("The vehicle is at the scene"), default=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"SCC {self.vehicle} ({self.frequency})"

    def as_planned(self) -> scene.Converter:
        channel = Digital(self.digital)
        return scene.Converter(self.vehicle, channel, self.frequency, self.is_ordered, self.is_at_scene)
