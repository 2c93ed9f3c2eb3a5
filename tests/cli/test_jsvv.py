"""`kopis jsvv`."""

import json
import re

import pytest

from tests.support.commands import kopis
from tests.support.outside import ROOT


@pytest.mark.parametrize(
    ("words", "frame"),
    [("flood-wave --layer 1", "?22;44;1188CC99%"), ("signal:fire-alarm --edition 2022", "3F 01 01 03 25")],
)
def test_words_become_bytes(words, frame):
    assert kopis("jsvv", "encode", *words.split()).stdout == frame + "\n"


def test_a_capture_of_both_directions_becomes_words_and_its_damage_is_a_finding(tmp_path):
    (tmp_path / "line.bin").write_bytes(b"?%+`%\xff\xff?22;22;88JJ%?\x0a\x01\x05%")
    done = kopis("jsvv", "decode", tmp_path / "line.bin", "--json")
    assert [(line["from"], line["words"]) for line in map(json.loads, done.stdout.splitlines())] == [
        ("controller", "status"),
        ("device", "idle; cabinet open"),
        (None, "damaged bytes (stx)"),
        ("controller", "gong:opening live:radio"),
        ("device", "transmission error 5 (etx)"),
    ]
    assert (done.returncode, done.stderr) == (1, "kopis: 2 of 24 bytes belong to no frame\n")


def test_what_a_protocol_cannot_say_is_refused():
    done = kopis("jsvv", "encode", "live:centre-voice", "--layer", "1")
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)


@pytest.mark.parametrize("page", ["jsvv.md", "devices.md"])
def test_the_example_in_the_manual_runs(page):
    [example] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )
    assert "assert" in example
    exec(example, {})
