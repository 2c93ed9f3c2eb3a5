from django.db.models import QuerySet

from kopis.centre.core.models import User
from kopis.centre.radio_logs.models import Book, Entry, SigningKey
from kopis.protocols.ars.logbook import EntryKind


def key_of(user: User) -> SigningKey | None:
    return user.signing_keys.filter(revoked_at=None).first()


def keys_around(user: User) -> QuerySet[SigningKey]:
    """The valid keys of those who share a region with the user."""
    valid = SigningKey.objects.filter(revoked_at=None, user__is_active=True).select_related("user")
    near = [key.pk for key in valid if set(key.user.regions) & set(user.regions)]
    return valid.filter(pk__in=near).order_by("name")


def entries_for(user: User) -> QuerySet[Entry]:
    return Entry.objects.filter(book__in=Book.objects.within(user)).select_related("book")


def awaiting(user: User) -> QuerySet[Entry]:
    """The hand-overs that the user has yet to sign."""
    return (
        entries_for(user).filter(receiver=user).exclude(followers__kind=EntryKind.ACCEPTANCE).order_by("id")
    )
