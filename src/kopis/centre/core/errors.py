"""Why an action did nothing. Messages are in the user's language."""

from kopis.errors import KopisError


class Refused(KopisError):
    """The action makes no sense as things stand."""


class Forbidden(Refused):
    """This user may not do it, or not there."""
