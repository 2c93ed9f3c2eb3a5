from kopis.centre.core.models.accounts import Role, Token, User
from kopis.centre.core.models.files import KeyPrint, StoredFile
from kopis.centre.core.models.journal import JournalEntry
from kopis.centre.core.models.located import Located, LocatedQuerySet
from kopis.centre.core.models.state import Alarm, Installation, ParameterValue

__all__ = [
    "Alarm",
    "Installation",
    "JournalEntry",
    "KeyPrint",
    "Located",
    "LocatedQuerySet",
    "ParameterValue",
    "Role",
    "StoredFile",
    "Token",
    "User",
]
