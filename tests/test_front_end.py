"""Rules for templates, scripts and styles that no single page can show."""

import re

import pytest

from tests.support.outside import ROOT
from tools.check_front_end import faults_under


def test_one_script_makes_every_request_of_the_console():
    asks = re.compile(r"\b(fetch\s*\(|XMLHttpRequest|sendBeacon|htmx\.ajax)")
    scripts = (ROOT / "src").rglob("*.js")
    visitors = {"page.js", "phone.js"}  # their pages have no frame and no login
    assert {path.name for path in scripts if asks.search(path.read_text())} == {"requests.js", *visitors}


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("a.html", f"{'x' * 120}\n{'x' * 121}", ":2: the line is longer"),
        ("a.html", '<p class="muted written">\n  {{ note }}\n</p>', ":1: a line break inside"),
        ("a.css", "a {\n  color red;\n}", ":2: "),
        ("a.css", "@media print { a { top: 0; top: 1px } }", ":1: top is set twice"),
        ("a.css", "a { --ink: red; color: var(--ink); fill: var(--inc) }", ":1: --inc is set nowhere"),
    ],
)
def test_the_check_names_a_fault_and_its_line(tmp_path, name, text, fault):
    (tmp_path / name).write_text(text)
    [found] = faults_under(tmp_path)
    assert name + fault in found
