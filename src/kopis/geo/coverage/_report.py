"""A study as JSON and as GeoJSON."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from kopis.geo.coverage import _wording as say
from kopis.geo.coverage._findings import Finding
from kopis.geo.coverage._study import Study
from kopis.geo.shapes import as_geojson
from kopis.words import in_language, joined


def summary_of(study: Study, findings: Sequence[Finding], language: str = "en") -> dict[str, Any]:
    """`addresses` is null where none are known."""
    addressed = [tally for tally in study.tallies.values() if tally.community.has_addresses]
    return {
        "covered_share": study.covered_share,
        "area_km2": round(study.km2, 3),
        "situation": study.situation.value,
        "needed_db": study.surroundings.needed_db,
        "cell_m": study.grid.cell_m,
        "devices": sum(device.reaches_area for device in study.devices),
        "people": study.people,
        "people_left_out": study.people_left_out,
        "people_source": in_language(_sources(study), language),
        "addresses": sum(tally.points for tally in addressed) if addressed else None,
        "addresses_left_out": sum(len(tally.left_out) for tally in addressed) if addressed else None,
        "findings": [_described(finding, language) for finding in findings],
    }


def as_features(study: Study, findings: Sequence[Finding], language: str = "en") -> dict[str, Any]:
    """The property `layer` tells the area, its gaps, the devices, their reaches and the findings apart."""
    devices = [device for device in study.devices if device.reaches_area]
    summary = summary_of(study, [], language)
    del summary["findings"]
    features = [_feature("area", study.area, summary)]
    gaps = study.area.difference(shapely.union_all([device.disc for device in devices if device.reach_m]))
    features += [_feature("gap", gaps, {})] if not gaps.is_empty else []
    for device in devices:
        siren, sound = device.siren, device.sound
        facts = {"name": siren.name, "kind": str(siren.kind), "reach_m": round(device.reach_m)}
        facts |= {"rating_db": sound.rating_db, "height_m": sound.height_m}
        features.append(_feature("device", shapely.Point(siren.longitude, siren.latitude), facts))
        features += [_feature("reach", device.disc, facts)] if device.reach_m else []
    for finding in findings:
        point = shapely.Point(finding.position[::-1]) if finding.position else study.area.point_on_surface()
        features.append(_feature("finding", point, _described(finding, language)))
    return {"type": "FeatureCollection", "features": features}


def _feature(layer: str, shape: BaseGeometry, facts: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "properties": {"layer": layer, **facts}, "geometry": as_geojson(shape)}


def _described(finding: Finding, language: str) -> dict[str, Any]:
    return {
        "clause": finding.clause,
        "message": in_language(finding.message, language),
        "devices": [siren.name for siren in finding.sirens],
        **finding.facts,
    }


def _sources(study: Study) -> str:
    """Those that give the most people come first."""
    people: Counter[tuple[Any, bool]] = Counter()
    for tally in study.tallies.values():
        people[tally.community.town.source, tally.community.has_addresses] += round(tally.people)
    sources = [
        (say.AT_ADDRESSES if has_addresses else say.SPREAD).fill(population=say.POPULATION[source])
        if count or source != "unknown"
        else say.POPULATION[source]
        for (source, has_addresses), count in people.most_common()
    ]
    return joined("; ", sources) if sources else say.NO_PEOPLE
