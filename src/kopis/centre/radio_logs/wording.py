from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.radio_logs.models import Book

_BOOK = phrases.label_in(Book.Kind)

phrases.add("radio_logs.key_made", _("Signing key {key} made for {name}"))
phrases.add("radio_logs.key_revoked", _("Signing key {key} of {name} revoked"))
phrases.add("radio_logs.key_not_unlocked", _("Wrong passphrase for the signing key {key}"))
phrases.add("radio_logs.written", _("{book} of {subject}: entry {number}"), book=_BOOK)
phrases.add("radio_logs.exported", _("{book} of {subject} exported"), book=_BOOK)
phrases.add("radio_logs.purged", _("{book} {year} of {subject} purged"), book=_BOOK)
