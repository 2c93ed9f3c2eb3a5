from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core import phrases
from kopis.centre.core.phrases import said
from kopis.protocols.ars.scene import Finding


def worded(finding: Finding) -> str:
    annex, article = _("annex"), _("art.")
    clause = f"{article} {finding.clause}" if finding.clause[0].isdigit() else finding.clause
    return f"{said(finding.words)} ({clause.replace('annex', annex)})"


phrases.add("radio_nets.planned", gettext_lazy("Radio at the scene: {part}"))
phrases.add("radio_nets.removed", gettext_lazy("Radio at the scene: {part} has ended"))
