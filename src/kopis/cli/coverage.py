"""`kopis coverage` and `kopis battery`."""

import json
import math
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from kopis.cli._documents import note, print_line
from kopis.cli._jsvv_options import EditionOption
from kopis.errors import KopisError


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("it must be a number")
    return value


def _number(least: float, most: float, help_text: str) -> Any:
    return typer.Option(min=least, max=most, callback=_finite, help=help_text)


def coverage(
    sirens: Annotated[Path, typer.Argument(metavar="SIRENS", help="A siren table: CSV or XLSX.")],
    area: Annotated[Path, typer.Argument(metavar="AREA", help="GeoJSON, in WGS 84 or S-JTSK.")],
    situation: Annotated[
        Literal["planned", "now", "blackout"],
        typer.Option(help="`now` leaves out what is out of service; `blackout` the rotary sirens too."),
    ] = "planned",
    background: Annotated[float, _number(20, 100, "The background noise, in dBA.")] = 55,
    building_density: Annotated[float, _number(0, 1, "The share of the ground under houses.")] = 0.2,
    zone: Annotated[bool, typer.Option("--zone", help="The area is an emergency planning zone.")] = False,
    propose: Annotated[bool, typer.Option("--propose", help="Find sites that close the gaps.")] = False,
    geojson: Annotated[
        Path | None, typer.Option(help="Also write the gaps, reaches and findings here.")
    ] = None,
    language: Annotated[Literal["en", "cs"], typer.Option(help="Of the findings.")] = "en",
) -> None:
    """Work out who can't hear a siren in an area. Prints one JSON object; exits 1 if it has findings.

    Example: kopis coverage sirens.csv town.geojson --situation blackout
    """
    from kopis.geo import coverage as model
    from kopis.geo.acoustics import Surroundings
    from kopis.tables.areas import read_area_file
    from kopis.tables.sirens import read_sirens
    from kopis.words import in_language

    given = read_area_file(area)
    study = model.Study(
        read_sirens(sirens),
        given.shape,
        given.beside(model.known_communities(given.shape)),
        Surroundings(background, building_density),
        model.Situation(situation),
        is_zone=zone or given.is_zone,
    )
    findings = model.findings_of(study)
    summary = model.summary_of(study, findings, language)
    summary["remarks"] = [in_language(remark, language) for remark in given.remarks]
    if propose:
        sites = model.propose(study)
        summary["proposed"] = [
            {"latitude": round(north, 6), "longitude": round(east, 6)} for north, east in sites
        ]
    if geojson:
        try:
            geojson.write_text(
                json.dumps(model.as_features(study, findings, language), ensure_ascii=False), "utf-8"
            )
        except OSError as error:
            raise KopisError(f"{geojson} can't be written: {error.strerror}") from None
    print_line(summary)
    if findings:
        note(f"findings under clauses {'; '.join(dict.fromkeys(finding.clause for finding in findings))}")
        raise typer.Exit(1)


def battery(
    context: typer.Context,
    duty: Annotated[
        Literal["siren", "panel", "sensor", "controller", "receiver", "base-station"],
        typer.Argument(help="`controller` is on layer 2, and `receiver` on layer 1."),
    ],
    idle_ma: Annotated[float | None, _number(0, 1e5, "The current at rest.")] = None,
    active_a: Annotated[
        float | None, _number(0, 1e3, "The current while it sounds, shows or transmits.")
    ] = None,
    receiving_ma: Annotated[float | None, _number(0, 1e5, "The current while it receives.")] = None,
    usable: Annotated[float, _number(10, 100, "The percentage of the capacity that can be drawn.")] = 100,
    capacity_ah: Annotated[float | None, _number(0, 1e4, "The battery's rating, to be checked.")] = None,
    chemistry: Annotated[
        str, typer.Option(help="lead, lco, lmo, nmc, lfp, nca, lto or li-polymer.")
    ] = "lead",
    cells: Annotated[int | None, typer.Option(min=1, max=200, help="In series: 12 for 24 V of lead.")] = None,
    installed: Annotated[
        str | None, typer.Option(metavar="DATE", help="Like 31.12.2026 or 2026-12-31.")
    ] = None,
    years: Annotated[int, typer.Option(min=1, max=30, help="The life that its maker states.")] = 4,
    edition: EditionOption = "2025",
) -> None:
    """Size a battery for 72 hours (JSVV 3.12). Prints one JSON object; exits 1 if it has findings.

    Example: kopis battery siren --idle-ma 150 --active-a 30 --capacity-ah 65 --cells 12 --installed 1.5.2024
    """
    from datetime import UTC, datetime

    from kopis.field.batteries import CHEMISTRIES, Currents, Duty, Pack, need_of
    from kopis.tables import Date

    active, receiving = Duty(duty).shares(int(edition))
    wanted = {
        "--idle-ma": (active + receiving < 1, idle_ma),
        "--active-a": (active, active_a),
        "--receiving-ma": (receiving, receiving_ma),
    }
    if missing := [name for name, (is_needed, value) in wanted.items() if is_needed and value is None]:
        context.fail(f"A {duty} needs {' and '.join(missing)}.")
    try:
        day = Date().read(installed) if installed else None
        pack = Pack(CHEMISTRIES.read(chemistry), cells, capacity_ah, day, years)
    except ValueError as error:
        context.fail(str(error))
    currents = Currents((idle_ma or 0) / 1000, active_a or 0, (receiving_ma or 0) / 1000)
    need = need_of(Duty(duty), currents, int(edition), usable / 100)
    findings = pack.findings(need, datetime.now(UTC).date())
    print_line(
        {
            "drawn_ah": round(need.drawn_ah, 2),
            "needed_ah": round(need.rated_ah, 2),
            "limit_volts_a_cell": pack.limit_volts_a_cell,
            "limit_volts": pack.limit_volts,
            "replace_by": pack.replace_by and pack.replace_by.isoformat(),
            "findings": [{"clause": clause, "message": message} for clause, message in findings],
        }
    )
    if findings:
        raise KopisError(" ".join(message for _clause, message in findings))
