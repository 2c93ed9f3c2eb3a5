"""A study as a PNG to lay over a map: blue where a siren is heard, and red hatching where none is."""

import struct
import zlib

import numpy as np

from kopis.geo.coverage._study import Study

# Nothing; a gap and its hatching; loud enough, and 10 and 20 dB more.
_COLOURS = bytes([0, 0, 0, *(214, 48, 39) * 2, *(58, 122, 196) * 3])
_OPACITIES = bytes([0, 70, 190, 55, 100, 150])
_STRIPES_ACROSS, _LEAST_STRIPE = 70, 4


def picture_of(study: Study) -> bytes:
    """It spans the area's bounds."""
    needed, rows, columns = (
        study.surroundings.needed_db,
        len(study.grid.latitudes),
        len(study.grid.longitudes),
    )
    # Each row of a PNG starts with its filter, here none.
    lines = np.zeros((rows, columns + 1), np.uint8)
    pixels = lines[::-1, 1:]
    pixels[study.levels > 0] = 3
    for more in (10, 20):
        pixels += study.levels >= needed + more
    stripe = min(max(max(rows, columns) // _STRIPES_ACROSS, _LEAST_STRIPE), 8)
    pixels[study.gap] = 1
    pixels += study.gap & ((np.arange(rows) % stripe)[:, None] == np.arange(columns) % stripe)
    chunks = {
        b"IHDR": struct.pack(">2I5B", columns, rows, 8, 3, 0, 0, 0),
        b"PLTE": _COLOURS,
        b"tRNS": _OPACITIES,
        b"IDAT": zlib.compress(lines.tobytes(), 3),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
