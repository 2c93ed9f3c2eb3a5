"""Why an action did nothing. Messages are in the user's language."""

from kopis.errors import KopisError


class Refused(KopisError):
    """The action makes no sense as things stand."""


class Forbidden(Refused):
    """This user may not do it, or not there."""


class BadEntry(Refused):
    """One value is at fault. `field` names it, as a form's field or a file's column."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field
