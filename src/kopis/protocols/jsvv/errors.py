"""What the JSVV library refuses."""

from kopis.errors import KopisError


class InvalidOrder(KopisError, ValueError):
    """The words or the parts given do not make an order."""


class NotEncodable(KopisError, ValueError):
    """The chosen protocol or edition has no way to say this."""
