from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("unit.added", _("Unit {unit} added"))
phrases.add("callout.member_removed", _("{name} removed from the members of {unit}"))
phrases.add("radio.removed", _("{name} removed from the register"))
phrases.add("unit.changed", _("{name} changed in the register"))
phrases.add("unit.merged", _("{twin} merged into {kept}"))
phrases.add("unit.strength", _("Strength of {unit}: {people}"))
phrases.add("member.away", _("{name} is away"))
phrases.add("member.back", _("{name} is available again"))
