from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.runtime.causes import in_words
from kopis.centre.runtime.models import Link

phrases.add("link.down", _("{link} is down: {cause}"), link=Link.title_of, cause=in_words)
phrases.add("node.clock_set", _("The clock of node {node} jumped by {seconds} s. Check that it is right."))
phrases.add("node.started", _("Node {node} started"))
phrases.add("node.stopped", _("Node {node} stopped"))
phrases.add("node.worker_failed", _("The task “{worker}” failed and was restarted ({cause})"))
phrases.add("node.parcel_failed", _("Sending failed and will be tried again: {parcel}"))
phrases.add("node.deadline_failed", _("A timed task failed and will be tried again: {deadline}"))
phrases.add("webhook.failing", _("Messages to {endpoint} are not getting through: {cause}"))
phrases.add("webhook.given_up", _("A message to {endpoint} expired undelivered"))
