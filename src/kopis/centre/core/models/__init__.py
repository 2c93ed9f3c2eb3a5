from kopis.centre.core.models.accounts import Role, Token, User
from kopis.centre.core.models.cluster import KeyPrint, Lease, Node, StoredFile
from kopis.centre.core.models.journal import JournalEntry
from kopis.centre.core.models.located import Located, LocatedQuerySet
from kopis.centre.core.models.queues import Deadline, Lane, Parcel
from kopis.centre.core.models.state import Alarm, Installation, Link, ParameterValue
from kopis.centre.core.models.webhooks import WebhookDelivery

__all__ = [
    "Alarm",
    "Deadline",
    "Installation",
    "JournalEntry",
    "KeyPrint",
    "Lane",
    "Lease",
    "Link",
    "Located",
    "LocatedQuerySet",
    "Node",
    "ParameterValue",
    "Parcel",
    "Role",
    "StoredFile",
    "Token",
    "User",
    "WebhookDelivery",
]
