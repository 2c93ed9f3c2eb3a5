from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases

phrases.add("official.rule_saved", _("Rule for officials saved: {rule}"))
phrases.add("official.rule_removed", _("Rule for officials removed: {rule}"))
phrases.add("official.told", _("{rule}: a message ordered for {name}"))
phrases.add("official.unreachable", _("{rule}: the message to {name} has failed"))
phrases.add("official.acknowledged", _("{rule}: {name} has acknowledged"))
phrases.add("official.silent", _("{rule}: nobody has acknowledged incident #{incident}. Telephone them."))
