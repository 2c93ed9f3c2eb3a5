import io
import json
import zipfile

import pytest
import shapefile

from kopis.protocols import markup
from kopis.tables import BadTable, Column, Table, Text
from kopis.tables.features import read_features
from kopis.words import in_language

NAMES = Table(Column("name", "název", Text(60), required=True))
RING = [[15.4, 49.1], [15.4, 49.2], [15.5, 49.2], [15.4, 49.1]]


def saved(names, encoding):
    return "\n".join(["name", *names]).encode(encoding)


def names_in(content, **options):
    return [row["name"] for row in NAMES.read(content, **options)]


@pytest.mark.parametrize("encoding", ["cp1250", "iso8859-2", "cp852"])
@pytest.mark.parametrize(
    "names",
    [["Dolní Břežany", "Křižany", "Telč"], ["Weißbach", "Müller", "Žďár nad Sázavou", "Třešť", "Náměšť"]],
)
def test_a_few_names_are_read_in_each_code_page(names, encoding):
    assert names_in(saved(names, encoding)) == names


def test_a_guess_is_told_and_a_certainty_is_not():
    def guess(saved_in, **options):
        list(reading := NAMES.read(saved(["Žďár", "Třešť"], saved_in), **options))
        return reading.guess

    assert "read as CP852, which is a guess" in guess("cp852")
    assert "odhadnuto jako Windows-1250" in in_language(guess("cp1250"), "cs")
    assert [guess("utf-8"), guess("utf-16"), guess("cp852", encoding="cp852")] == [None] * 3


@pytest.mark.parametrize(
    ("name", "encoding", "named"),
    [
        ("Crème", "latin-1", "latin-1"),
        ("Київ", "cp1251", "windows-1251"),
        ("Úžice", "cp1250", "cp1250"),  # these bytes are valid UTF-8 too
        ("Telč", "utf-16-le", "utf-16"),
        ("Telč", "utf-8-sig", "cp1250"),
    ],
)
def test_a_named_encoding_is_used_unless_the_file_has_a_mark(name, encoding, named):
    assert names_in(saved([name], encoding), encoding=named) == [name]


@pytest.mark.parametrize(
    ("named", "fault"),
    [
        ("czech", "not an encoding"),
        ("hex", "not an encoding"),
        ("utf-8", "row 2: the text is not valid utf-8"),
    ],
)
def test_a_wrong_encoding_is_refused(named, fault):
    with pytest.raises(BadTable, match=fault):
        names_in(saved(["Telč"], "cp1250"), encoding=named)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("<a>Požár, Třešť</a>\0\0".encode("cp1250"), "<a>Požár, Třešť</a>\0\0"),
        ("<a>Požár</a>\0".encode(), "<a>Požár</a>\0"),
        ("<a>Požár</a>".encode() + b"\xff", "<a>Požár</a>\ufffd"),
        ("<a>Požár</a>".encode("utf-16")[:-1], "<a>Požár</a\ufffd"),
        ("<a>Požár</a>".encode("utf-16-be")[:-1], "<a>Požár</a\ufffd"),
        (b"\xef\xbb\xbf" + "<a>Požár</a>".encode("cp1250"), "<a>Požár</a>"),
        (b"", ""),
    ],
)
def test_a_damaged_message_keeps_its_other_letters(data, text):
    assert markup.decode(data) == text


def zipped_shapefile(names, encoding):
    files = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        writer.field("name", "C", 60)
        for name in names:
            writer.poly([RING])
            writer.record(name)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for ending, file in files.items():
            archive.writestr(f"towns.{ending}", file.getvalue())
    return packed.getvalue()


def geojson(names, encoding):
    shape = {"type": "Polygon", "coordinates": [RING]}
    features = [{"type": "Feature", "properties": {"name": name}, "geometry": shape} for name in names]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode(
        encoding
    )


@pytest.mark.parametrize("write", [zipped_shapefile, geojson])
@pytest.mark.parametrize(
    ("names", "encoding", "named"),
    [
        *((["Úžice", "Třešť", "Bystrá"], each, "") for each in ("utf-8", "cp1250", "iso8859-2", "cp852")),
        (["Crème"], "latin-1", "latin-1"),
    ],
)
def test_the_names_of_shapes_are_read_in_one_encoding(tmp_path, write, names, encoding, named):
    (path := tmp_path / "towns").write_bytes(write(names, encoding))
    assert [feature.properties["name"] for feature in read_features(path, encoding=named)] == names
