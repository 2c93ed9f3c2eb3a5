"""SIP messages as they would come off a wire."""

from kopis.protocols import sip
from kopis.protocols.sip.bodies import NOTHING


def wire(text):
    return text.replace("\n", "\r\n").encode()


def message(method="INVITE", uri="urn:service:sos", content=NOTHING, **headers):
    """A keyword is a header, with underscores for its hyphens."""
    usual = {
        "Via": "SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1",
        "From": "<sip:601000001@operator.example>;tag=theirs",
        "To": f"<{uri}>",
        "i": "call",
        "CSeq": f"1 {method}",
    }
    lines = [(name.replace("_", "-"), value) for name, value in (usual | headers).items()]
    return sip.read(bytes(sip.Request(method, uri, (*lines, *content.headers), content.body)))
