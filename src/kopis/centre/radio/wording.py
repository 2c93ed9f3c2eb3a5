from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.core.territory import region_name
from kopis.protocols.ars import Owner, RadioKind

OWNERS = {
    Owner.FIRE_SERVICE: _("fire service"),
    Owner.MUNICIPALITY: _("municipality"),
    Owner.COMPANY: _("company"),
    Owner.OTHER: _("other service"),
}
RADIO_KINDS = {
    RadioKind.BASE: _("base radio"),
    RadioKind.VEHICLE: _("vehicle radio"),
    RadioKind.HAND: _("hand radio"),
}


phrases.add("radio.distress", _("DISTRESS CALL from {radio}"))
phrases.add("radio.distress_answered", _("Distress call from {radio} acknowledged"))
phrases.add("radio.request", _("{radio} asks to speak"))
phrases.add("radio.request_answered", _("Request of {radio} answered"))
phrases.add("radio.call_ordered", _("Addressed call {tones} to {called}"))
phrases.add(
    "radio.call_not_sent",
    _("The call to {called} was not sent: the channel was busy or down, or held for a distress call."),
)
phrases.add("radio.test_ordered", _("Test {tones} of the receiver of {called}"))
phrases.add("radio.test_passed", _("The receiver of {called} confirmed its test"))
phrases.add("radio.test_failed", _("The receiver of {called} did not confirm its test."))
phrases.add(
    "radio.silent", _("Nothing heard on the channel {channel} for {minutes} min. Make a radio check.")
)
phrases.add(
    "radio.not_recording",
    _("The channel {channel} is not being recorded ({cause}). Keep the operating log in writing."),
)
phrases.add(
    "radio.recordings_purged", _("Radio recordings of {year} purged in {region}: {count}"), region=region_name
)
