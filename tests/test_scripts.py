"""Rules for the browser's scripts that no single page can show."""

import re

from tests.support.outside import ROOT


def test_one_script_makes_every_request():
    asks = re.compile(r"\b(fetch\s*\(|XMLHttpRequest|sendBeacon|htmx\.ajax)")
    scripts = (ROOT / "src").rglob("*.js")
    assert [path.name for path in scripts if asks.search(path.read_text())] == ["requests.js"]
