from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.core.outage import Cause

_STAGES = {
    "web": _("the web server does not answer"),
    "database": _("the database takes no writes"),
    "outbox": _("timed tasks or outgoing messages are stuck"),
    "inbox": _("incoming texts wait unread"),
    "journal": _("the journal is not being sealed"),
}

phrases.add("node.crashed", _("Node {node} has started again after a crash"))
phrases.add("node.silent", _("Node {node} has fallen silent"))
phrases.add("node.role_missing", _("No running node has the role “{node}”, so that work is not being done"))
phrases.add("node.database_lost", _("Node {node} was without its database for {seconds} s"))
phrases.add(
    "node.writes_refused",
    _("Node {node} could store nothing for {seconds} s: {cause}"),
    cause=phrases.label_in(Cause),
)
phrases.add("node.disk_low", _("Node {node} has less than {megabytes} MB of disk left"))
phrases.add("node.clock_off", _("The clock of node {node} differs from the database's by {seconds} s"))
phrases.add("node.probe_failed", _("The self-test of node {node} failed: {stage}"), stage=_STAGES.get)
phrases.add("node.probe_text_lost", _("The test text message was not delivered"))
phrases.add("node.backed_up", _("Backup made"))
phrases.add("node.restored", _("The centre was restored from its state at {made_at}"))
