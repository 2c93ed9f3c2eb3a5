"""Made-up borders and addresses around Telč, in the forms that RÚIAN publishes."""

import io
import json
import zipfile

import shapefile
from pyproj import Transformer

TO_S_JTSK = Transformer.from_crs(4326, 5514, always_xy=True).transform
TELC, MRAKOTIN = "588024", "587591"
ADDRESS_HEADER = (
    "Kód ADM;Kód obce;Název obce;Kód MOMC;Název MOMC;Kód obvodu Prahy;Název obvodu Prahy;Kód části obce;"
    "Název části obce;Kód ulice;Název ulice;Typ SO;Číslo domovní;Číslo orientační;"
    "Znak čísla orientačního;PSČ;Souřadnice Y;Souřadnice X;Platí Od"
)


def ring(west, south, east, north):
    """Clockwise, as a shapefile wants it."""
    return [[west, south], [west, north], [east, north], [east, south], [west, south]]


def feature(points, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [points]},
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


TOWNS = collection(
    feature(ring(15.42, 49.16, 15.49, 49.21), kod=TELC, nazev="Telč"),
    feature(ring(15.35, 49.16, 15.42, 49.21), kod=MRAKOTIN, nazev="Mrákotín"),
)


def shapefiles(**layers):
    """A zip in S-JTSK and Windows-1250, from lists of a ring and its properties."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, features in layers.items():
            files = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
            with shapefile.Writer(**files, encoding="cp1250") as writer:
                for field in features[0][1]:
                    writer.field(field, "C", 60)
                for points, properties in features:
                    writer.poly([list(zip(*TO_S_JTSK(*zip(*points, strict=True)), strict=True))])
                    writer.record(**properties)
            for ending, file in files.items():
                archive.writestr(f"1/{name}.{ending}", file.getvalue())
    return packed.getvalue()


def address(code, street, number, position, town=(TELC, "Telč"), part=None, quarter="", kind="č.p."):
    """`number` is like `113/5a`."""
    own, _, in_street = number.partition("/")
    y, x = (f"{-value:.2f}" for value in TO_S_JTSK(*position[::-1])) if position else ("", "")
    digits = in_street.rstrip("abc")
    cells = [code, *town, "", quarter, "", "", "", part or town[1], "", street, kind, own, digits]
    return ";".join(map(str, [*cells, in_street[len(digits) :], 58856, y, x, "2020-01-01T00:00:00"]))


def address_file(*rows):
    return "\r\n".join([ADDRESS_HEADER, *rows, ""]).encode("cp1250")
