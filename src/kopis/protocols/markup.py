"""Text and XML from other people's systems: in whatever encoding it came, and safe to parse."""

import re

from lxml import etree

from kopis import _encodings
from kopis.errors import KopisError

__all__ = ["BadXml", "Element", "decode", "local_name", "mend", "parse_xml", "printable"]

Element = etree._Element

_DECLARED = re.compile(rb"""(?:\xef\xbb\xbf)?\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")
_CODE_PAGE = re.compile(r"(windows|cp|ibm)-?\d+|iso-?8859-\d+|latin-?\d", re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DOCTYPE = re.compile(r"((?:<\?.*?\?>|<!--.*?-->|\s)*+)<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*+)?>", re.DOTALL)
_AMPERSAND = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)", re.S)


class BadXml(KopisError):
    """The text is not well-formed XML."""


def decode(data: bytes, charset: str = "") -> str:
    """Never fails. The bytes count for more than a declaration, which editors and gateways leave stale."""
    declared = _DECLARED.match(data[:200])
    named = (declared[1].decode() if declared else "", charset)
    return _encodings.decode(data, *filter(_CODE_PAGE.fullmatch, named))


def printable(text: str) -> str:
    """Without the characters that XML and databases can't hold."""
    return _UNPRINTABLE.sub(" ", text)


def mend(text: str) -> str:
    """Drops the DOCTYPE and control characters. An entity, or a bare ampersand, becomes plain text."""
    text = printable(text).strip()
    if doctype := _DOCTYPE.match(text):
        text = doctype[1] + "\n" * doctype[0].count("\n", len(doctype[1])) + text[doctype.end() :]
    if "&" not in text:
        return text
    return _AMPERSAND.sub(lambda found: "&amp;" if found[0] == "&" else found[0], text)


def parse_xml(document: bytes | str) -> Element:
    """The root element. No entity is expanded and nothing is fetched."""
    text = mend(decode(document) if isinstance(document, bytes) else document)
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise BadXml(f"not well-formed XML: {' '.join(error.msg.split())[:300]}") from None


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]
