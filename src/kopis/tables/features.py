"""Areas with their properties, from GeoJSON or shapefiles, one at a time and always in WGS 84."""

import io
import json
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

import ijson
import shapefile
import shapely
from shapely.geometry.base import BaseGeometry

from kopis.geo.coordinates import Repair
from kopis.geo.shapes import BadArea, check_size, polygons_of, to_wgs84
from kopis.tables._encoding import checked, encoding_of, encoding_of_dbf, remark_on_guess
from kopis.tables._faults import bad_file
from kopis.tables._kinds import key
from kopis.words import Words

__all__ = ["Feature", "read_features"]

_LARGEST_UNPACKED = 4 * 10**9
_MOST_POINTS_TO_REPAIR = 1_000_000
_LARGEST_LONE_GEOMETRY = 50 * 10**6
_SYSTEM = re.compile(r'"crs"\s*:.{0,200}?EPSG:+(\d{4,6})', re.DOTALL | re.IGNORECASE)
_CODES = ("kod", "code", "kodobec", "kodobce", "obeckod", "icob", "kodlau2", "lau2", "lauid", "ruian", "id")
_PEOPLE = re.compile(r"popula|pocetob|obyvatel|pop\d*$")

_UNREADABLE = Words("{path} can't be read: {cause}", "{path} nelze přečíst: {cause}")
_NO_GEOJSON = Words(
    "the file is neither GeoJSON nor a zip of shapefiles, or its JSON is broken or cut short",
    "soubor není GeoJSON ani zip se soubory shapefile, nebo je jeho JSON chybný či neúplný",
)
_NO_SHAPEFILE = Words("the zip holds no .shp with its .dbf", "zip neobsahuje soubor .shp s jeho .dbf")
_HUGE_ZIP = Words("the zip unpacks to more than {most} GB", "zip má po rozbalení více než {most} GB")
_DAMAGED = Words("the shapefile is damaged or cut short", "shapefile je poškozený nebo není celý")
_IN_FEATURE = Words("feature {number}: {problem}", "prvek {number}: {problem}")

Progress = Callable[[float], None]


@dataclass(frozen=True, slots=True)
class Feature:
    """`properties` are texts, under names without case, accents or punctuation: `LAU1_KOD` is `lau1kod`."""

    layer: str
    number: int
    properties: dict[str, str]
    shape: BaseGeometry
    """Valid, and empty if the feature has no polygon."""
    repairs: tuple[Repair, ...]
    guess: Words | None = None
    """What to tell the user if the file's code page had to be guessed."""

    def first(self, *names: str) -> str:
        return next((value for name in names if (value := self.properties.get(name))), "")

    @property
    def municipality_code(self) -> str:
        """Empty unless the feature has a municipality's RÚIAN code as its own."""
        code = self.first(*_CODES).removeprefix("CZ_")
        return code if re.fullmatch("5[0-9]{5}", code) else ""

    @property
    def municipality_name(self) -> str:
        return self.first("nazobec", "nazevobce", "obec", "municipality", "launame", "nazev", "name")

    @property
    def population(self) -> int | None:
        counts = (value.replace(" ", "") for name, value in self.properties.items() if _PEOPLE.match(name))
        return next((int(count) for count in counts if re.fullmatch("[0-9]{1,7}", count)), None)

    def fault(self, problem: object) -> Words:
        return _IN_FEATURE.fill(number=self.number, problem=problem)


def read_features(
    path: Path, layers: Collection[str] = (), progress: Progress = lambda share: None, *, encoding: str = ""
) -> Iterator[Feature]:
    """By content, whatever the name says. Of a zip that has any of the `layers`, only those are read."""
    try:
        with path.open("rb") as opened:
            file: IO[bytes] = opened if opened.seekable() else io.BytesIO(opened.read(_LARGEST_LONE_GEOMETRY))
            start = file.read(4)
            if start == b"PK\x03\x04":
                yield from _from_zip(file, layers, progress, encoding)
            elif start == b"\0\0\x27\x0a":
                yield from _from_loose_shapefile(path, file, progress, encoding)
            else:
                yield from _from_geojson(path.stem, file, progress, encoding)
    except OSError as error:
        raise bad_file(_UNREADABLE.fill(path=error.filename or path, cause=error.strerror)) from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        struct.error,
        shapefile.ShapefileException,
    ):
        raise bad_file(_DAMAGED) from None


def _feature(layer: str, number: int, properties: object, geometry: object, system: int | None) -> Feature:
    pairs = properties.items() if isinstance(properties, Mapping) else ()
    texts = {key(name): _text(value) for name, value in pairs if value is not None}
    try:
        shape, repairs = to_wgs84(polygons_of(geometry), system)
        if not (is_valid := shape.is_valid):
            check_size(shape, _MOST_POINTS_TO_REPAIR)
    except BadArea as error:
        raise bad_file(_IN_FEATURE.fill(number=number, problem=error.args[0])) from None
    valid = shape if is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return Feature(layer, number, texts, valid, repairs)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).replace("\0", "").split())


class _AsUtf8:
    def __init__(self, text: IO[str]) -> None:
        self._text = text

    def read(self, size: int) -> bytes:
        return self._text.read(size).encode()


def _from_geojson(layer: str, file: IO[bytes], progress: Progress, encoding: str) -> Iterator[Feature]:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    text = io.TextIOWrapper(file, encoding_of(file, encoding), errors="replace")
    text.seek(0)
    guess = None if encoding else remark_on_guess(text.encoding)
    named = _SYSTEM.search(text.read(4096))
    system = int(named[1]) if named else None
    text.seek(0)
    number = 0
    try:
        for number, item in enumerate(ijson.items(_AsUtf8(text), "features.item", use_float=True), 1):
            feature = _feature(layer, number, item.get("properties"), item.get("geometry"), system)
            yield replace(feature, guess=guess)
            progress(file.tell() / size)
        if not number:
            text.seek(0)
            whole = json.loads(text.read(_LARGEST_LONE_GEOMETRY))
            if whole["type"] != "FeatureCollection":
                feature = _feature(layer, 1, whole.get("properties"), whole.get("geometry", whole), system)
                yield replace(feature, guess=guess)
    except (ijson.JSONError, ValueError, AttributeError, KeyError, TypeError, RecursionError):
        raise bad_file(_NO_GEOJSON) from None


def _from_zip(
    file: IO[bytes], layers: Collection[str], progress: Progress, encoding: str
) -> Iterator[Feature]:
    with zipfile.ZipFile(file) as archive:
        members = {
            PurePosixPath(member.filename.upper()): member
            for member in archive.infolist()
            if not member.filename.startswith("__MACOSX")
        }
        found = [name for name in members if name.suffix == ".SHP" and name.with_suffix(".DBF") in members]
        wanted = [name for name in found if name.stem in layers] or found
        if not wanted:
            raise bad_file(_NO_SHAPEFILE)
        needed = [members[name.with_suffix(suffix)] for name in wanted for suffix in (".SHP", ".DBF")]
        if sum(member.file_size for member in needed) > _LARGEST_UNPACKED:
            raise bad_file(_HUGE_ZIP.fill(most=_LARGEST_UNPACKED // 10**9))
        total, done = sum(members[name].file_size for name in wanted), 0
        for name in wanted:
            table = archive.open(members[name.with_suffix(".DBF")])
            with table, archive.open(members[name]) as shapes:
                for feature in _from_shapefile(name.stem, shapes, table, encoding):
                    yield feature
                    progress((done + shapes.tell()) / total)
            done += members[name].file_size


def _from_loose_shapefile(
    path: Path, shapes: IO[bytes], progress: Progress, encoding: str
) -> Iterator[Feature]:
    with path.with_suffix(".DBF" if path.suffix.isupper() else ".dbf").open("rb") as table:
        size = path.stat().st_size
        for feature in _from_shapefile(path.stem.upper(), shapes, table, encoding):
            yield feature
            progress(shapes.tell() / size)


def _from_shapefile(layer: str, shapes: IO[bytes], table: IO[bytes], encoding: str) -> Iterator[Feature]:
    shapes.seek(0)
    is_named, encoding = bool(encoding), checked(encoding) if encoding else encoding_of_dbf(table)
    guess = None if is_named else remark_on_guess(encoding)
    with warnings.catch_warnings(action="ignore"):
        reader = shapefile.Reader(shp=shapes, dbf=table, encoding=encoding, encodingErrors="replace")
    number = 0
    try:
        for number, entry in enumerate(reader.iterShapeRecords(), 1):
            geometry = entry.shape.__geo_interface__ if entry.shape.points else None
            yield replace(_feature(layer, number, entry.record.as_dict(), geometry, None), guess=guess)
    except (ValueError, KeyError, IndexError, MemoryError):
        raise bad_file(_DAMAGED) from None
    if number != len(reader):
        raise bad_file(_DAMAGED)
