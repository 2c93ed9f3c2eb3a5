import itertools

import pytest

from kopis.geo.maps.building import build
from kopis.geo.maps.file import MapFile


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """`built(content)` is the map of a text, some bytes or a file."""
    folder, numbers = tmp_path_factory.mktemp("maps"), itertools.count()

    def make(content, within=None):
        source, target = folder / "source", folder / f"{next(numbers)}.sqlite3"
        if isinstance(content, str | bytes):
            source.write_bytes(content.encode() if isinstance(content, str) else content)
        build(source if isinstance(content, str | bytes) else content, target, within, lambda share: None)
        return MapFile(target)

    return make
