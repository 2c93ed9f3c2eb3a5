from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.core.models import Role
from kopis.centre.core.territory import region_name


def _alarm(stored: tuple[str, dict[str, object]]) -> str:
    return phrases.say(*stored)


phrases.add("account.added", _("Account {name} added: {role}"), role=phrases.label_in(Role))
phrases.add("account.changed", _("Account {name} changed: {role}"), role=phrases.label_in(Role))
phrases.add("account.password_changed", _("Password of {name} changed"))
phrases.add("account.languages_set", _("Languages of {name}: {languages}"), languages=", ".join)
phrases.add("account.disabled", _("Account {name} disabled"))
phrases.add("account.unlocked", _("Account {name} unlocked"))
phrases.add("account.token_added", _("Token issued to {name}"))
phrases.add("account.tokens_revoked", _("Tokens of {name} revoked"))
phrases.add("account.logged_in", _("Logged in"))
phrases.add("account.logged_out", _("Logged out"))
phrases.add("account.login_failed", _("Failed login as {name}"))
phrases.add("account.locked_out", _("{name} is locked out after failed logins"))
phrases.add("alarm.raised", _("Alarm: {alarm}"), alarm=_alarm)
phrases.add("alarm.acknowledged", _("Alarm acknowledged: {alarm}"), alarm=_alarm)
phrases.add("alarm.cleared", _("Alarm cleared: {alarm}"), alarm=_alarm)
phrases.add("journal.erased", _("Personal data from before {before} erased"))
phrases.add("parameter.changed", _("Parameter {name} set to {value} ({region})"), region=region_name)
phrases.add("parameter.unset", _("Parameter {name} has no value of its own ({region})"), region=region_name)
