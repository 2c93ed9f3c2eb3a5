"""How a message rides in DMR short data."""

from kopis.protocols.dmr import ShortData
from kopis.protocols.jsvv.layer2.messages import FromCentre, FromController
from kopis.protocols.jsvv.layer2.sealing import seal
from kopis.protocols.jsvv.service import KeyPair

_CENTRE = 0xFFFF  # the one address that no controller can have


def short_data(message: FromCentre | FromController, network_id: int, keys: KeyPair) -> ShortData:
    """Sealed, and addressed: from the centre to the network's talk group, or from a controller to the centre.

    The DMR ids only guide repeaters. Receivers believe nothing but the sealed data.
    """
    data, network = seal(message, network_id, keys), (network_id + 1) << 16
    if isinstance(message, FromCentre):
        return ShortData(network | _CENTRE, network, group=True, data=data)
    return ShortData(network | message.address, network | _CENTRE, group=False, data=data)
