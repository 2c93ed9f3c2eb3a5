"""Minimum sets of data, encoded by asn1tools from the layout of EN 15722."""

from functools import cache

import asn1tools

_SCHEMA = """
M DEFINITIONS AUTOMATIC TAGS ::= BEGIN
Wrapped ::= SEQUENCE { version INTEGER (0..255), inner OCTET STRING }
Message ::= SEQUENCE { core Core, more SEQUENCE { oid OCTET STRING, data OCTET STRING } OPTIONAL, ... }
Core ::= SEQUENCE {
  number INTEGER (0..255), automatic BOOLEAN, test BOOLEAN, trusted BOOLEAN,
  kind ENUMERATED { %(classes)s, ..., later },
  vin PrintableString (SIZE (17)) (FROM ("0".."9" | "A".."H" | "J".."N" | "P" | "R".."Z")),
  fuels SEQUENCE { %(fuels)s, ..., later BOOLEAN OPTIONAL },
  seconds INTEGER (0..4294967295),
  north INTEGER (-2147483648..2147483647), east INTEGER (-2147483648..2147483647),
  direction INTEGER (0..255), first Step %(optional)s, second Step %(optional)s,
  occupants INTEGER (0..255) OPTIONAL, ..., later OCTET STRING OPTIONAL }
Step ::= SEQUENCE { north INTEGER (-512..511), east INTEGER (-512..511) }
END
"""
FUELS = ["petrol", "diesel", "cng", "lpg", "electric", "hydrogen", "other"]


@cache
def _codec(version):
    parts = {
        "classes": ", ".join(f"c{at}" for at in range(23 if version == 3 else 13)),
        "fuels": ", ".join(f"{fuel} BOOLEAN DEFAULT FALSE" for fuel in FUELS[: 6 if version == 1 else 7]),
        "optional": "" if version == 3 else "OPTIONAL",
    }
    return asn1tools.compile_string(_SCHEMA % parts, "uper")


def msd(position=(49.1842, 15.4528), version=3, more=None, **fields):
    north, east = (round(degrees * 3_600_000) for degrees in position)
    core = {"number": 1, "automatic": True, "test": False, "trusted": True, "kind": "c0", "fuels": {}}
    core |= {
        "vin": "TESTVEH1CLE000001",
        "seconds": 1_800_000_000,
        "north": north,
        "east": east,
        "direction": 255,
    }
    core |= dict.fromkeys(("first", "second"), {"north": 0, "east": 0}) | fields  # noqa: RUF024
    message = {"core": {name: value for name, value in core.items() if value is not None}}
    inner = _codec(version).encode(
        "Message", message | ({"more": {"oid": b"\1", "data": more}} if more else {})
    )
    return (
        b"\1" + inner
        if version == 1
        else _codec(version).encode("Wrapped", {"version": version, "inner": inner})
    )
