"""Borders. They wait in a temporary file, so that memory stays small and the transaction short."""

import json
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO

import shapely
from django.db import transaction
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.actors import Actor
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change, Import, Job
from kopis.centre.places import revision, signals
from kopis.centre.places.actions import with_border
from kopis.centre.places.atlas import WHOLE_COUNTRY
from kopis.centre.places.imports import recognition
from kopis.centre.places.models import Area
from kopis.geo.orps import ORPS
from kopis.tables import BadTable, Fault
from kopis.tables.features import Feature, read_features
from kopis.words import Words

_MOST_FAULTS, _MOST_FEATURES = 20, 50_000
_BYTES_A_STATEMENT = 2 * 10**6
_SHAPES = ("outline", "border")

_NOTHING = Words("the file holds no border", "soubor neobsahuje žádnou hranici")
_TOO_MANY = Words("the file has more than {most} features", "soubor má více než {most} prvků")
_NO_POLYGON = Words("it has no polygon", "nemá žádný polygon")
_NO_NAME = Words("the municipality {code} has no name", "obec {code} nemá název")
_TWO_NAMES = Words("the code {code} is also that of {name}", "kód {code} má také {name}")
_UNKNOWN = Words(
    "it is no region, district, ORP or municipality: give its code as “kod” and its name as “nazev”",
    "není to kraj, okres, ORP ani obec: uveďte kód jako „kod“ a název jako „nazev“",
)


class _Spool:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def put(self, data: bytes) -> slice:
        start = self._file.seek(0, 2)
        return slice(start, start + self._file.write(data))

    def get(self, where: slice) -> bytes:
        self._file.seek(where.start)
        return self._file.read(where.stop - where.start)


@dataclass(frozen=True, kw_only=True)
class BoundaryImport(Import):
    def run(self, job: Job) -> None:
        with tempfile.TemporaryFile() as file:
            spool = _Spool(file)
            areas = [_finished(area, parts, spool) for area, parts in _read(job, spool)]
            with transaction.atomic():
                lock(Lock.PLACES)
                _store(areas, spool, job)
                job.record(self.kind)
                job.remarks += _still_missing({area.code for area, _shapes in areas})
                transaction.set_rollback(job.dry_run)
        if not job.dry_run:  # even if nothing changed: an earlier run may have been cut off just here
            signals.borders_changed.send(None)

    def write_template(self, file: IO[bytes], file_format: str) -> None:
        example = Area(
            code="588024", kind=Area.Kind.MUNICIPALITY, name="Telč", district="CZ0632", population=5200
        )
        _write(file, iter([with_border(example, shapely.box(15.42, 49.16, 15.49, 49.21))]))

    def write_export(self, file: IO[bytes], file_format: str, by: Actor) -> None:
        _write(file, Area.objects.filter(approximate=False).order_by("code").iterator(20))


def _read(job: Job, spool: _Spool) -> list[tuple[Area, list[slice]]]:
    """Each area with its parts: some files give an exclave a feature of its own."""
    faults: list[Fault] = []
    features: list[tuple[Feature, dict[Area.Kind, str], slice]] = []
    for feature in read_features(job.path, recognition.LAYERS, job.progress, encoding=job.encoding):
        job.note_guess(feature.guess)
        kinds = recognition.candidates(feature)
        if feature.shape.is_empty or not kinds:
            faults.append(Fault(feature.fault(_NO_POLYGON if feature.shape.is_empty else _UNKNOWN)))
        if len(features) == _MOST_FEATURES:
            raise BadTable([Fault(_TOO_MANY.fill(most=_MOST_FEATURES))])
        if len(faults) == _MOST_FAULTS:
            break
        features.append((replace(feature, shape=shapely.MultiPolygon()), kinds, spool.put(feature.shape.wkb)))
    if faults or not features:
        raise BadTable(faults or [Fault(_NOTHING)])
    votes = Counter((feature.layer, *kinds) for feature, kinds, _where in features if len(kinds) == 1)
    areas: dict[str, tuple[Area, list[slice]]] = {}
    for feature, kinds, where in features:
        most = max(votes[feature.layer, kind] for kind in kinds)
        kind = recognition.likeliest(feature, [kind for kind in kinds if votes[feature.layer, kind] == most])
        area = _area(feature, kind, kinds[kind])
        first, parts = areas.setdefault(area.code, (area, []))
        parts.append(where)
        if first.name != area.name or not area.name:
            problem = _TWO_NAMES if area.name else _NO_NAME
            faults.append(Fault(feature.fault(problem.fill(code=area.code, name=first.name))))
    if faults:
        raise BadTable(faults[:_MOST_FAULTS])
    return list(areas.values())


def _area(feature: Feature, kind: Area.Kind, code: str) -> Area:
    area = Area(code=code, kind=kind.value, approximate=False)
    if kind == Area.Kind.MUNICIPALITY:
        area.name, area.district = feature.municipality_name[:100], recognition.district_of(feature)
        area.region, area.population = area.district[:5], feature.population
    else:
        area.name = recognition.name_of(kind, code)
        area.region = ORPS[code].region if kind == Area.Kind.ORP else code[:5]
    return area


def _finished(area: Area, parts: list[slice], spool: _Spool) -> tuple[Area, list[slice]]:
    """The area, and where its outline and its border wait."""
    shapes: list[BaseGeometry] = [shapely.from_wkb(spool.get(where)) for where in parts]
    with_border(area, shapely.union_all(shapes) if shapes[1:] else shapes[0])
    return area, [spool.put(vars(area).pop(field)) for field in _SHAPES]


def _store(areas: list[tuple[Area, list[slice]]], spool: _Spool, job: Job) -> None:
    stored = dict(Area.objects.filter(approximate=False).values_list("code", "digest"))
    changed = [(area, shapes) for area, shapes in areas if stored.get(area.code) != area.digest]
    job.changes.update(Change.CHANGED if area.code in stored else Change.ADDED for area, _shapes in changed)
    job.changes[Change.UNCHANGED] = len(areas) - len(changed)
    towns = {area.code for area, _shapes in areas if area.kind == Area.Kind.MUNICIPALITY}
    if len(towns) >= WHOLE_COUNTRY[Area.Kind.MUNICIPALITY]:  # those that it lacks have been abolished
        old = set(Area.objects.filter(kind=Area.Kind.MUNICIPALITY).values_list("code", flat=True)) - towns
        job.changes[Change.REMOVED] = Area.objects.filter(code__in=old).delete()[0]
    fields = [field.name for field in Area._meta.concrete_fields if not field.primary_key]
    for batch in _batches(changed, spool) if not job.dry_run else ():
        Area.objects.bulk_create(batch, update_conflicts=True, unique_fields=["code"], update_fields=fields)
    if changed or job.changes[Change.REMOVED]:
        revision.renew()


def _batches(areas: list[tuple[Area, list[slice]]], spool: _Spool) -> Iterator[list[Area]]:
    batch, size = [], 0
    for area, shapes in areas:
        facts = {name: value for name, value in vars(area).items() if not name.startswith("_")}
        batch.append(Area(**facts, **dict(zip(_SHAPES, map(spool.get, shapes), strict=True))))
        if (size := size + len(batch[-1].border)) > _BYTES_A_STATEMENT:
            yield batch
            batch, size = [], 0
    yield batch


def _still_missing(imported: set[str]) -> list[str]:
    approximate = Counter(
        kind
        for code, kind in Area.objects.filter(approximate=True).values_list("code", "kind")
        if code not in imported
    )
    if not approximate:
        return []
    remark = _("Borders that are still approximate: {regions} of regions, {districts} of districts.")
    return [remark.format(regions=approximate[Area.Kind.REGION], districts=approximate[Area.Kind.DISTRICT])]


def _write(file: IO[bytes], areas: Iterator[Area]) -> None:
    file.write(b'{"type": "FeatureCollection", "features": [')
    for number, area in enumerate(areas):
        facts = {name: getattr(area, name) for name in ("kind", "code", "name", "district", "population")}
        geometry = shapely.geometry.mapping(shapely.from_wkb(bytes(area.border)))
        feature = {"type": "Feature", "properties": facts, "geometry": geometry}
        file.write((",\n" if number else "\n").encode() + json.dumps(feature, ensure_ascii=False).encode())
    file.write(b"\n]}\n")
