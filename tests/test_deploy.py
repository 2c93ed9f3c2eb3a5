"""The units of deploy/systemd."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.manual import parse
from tests.support.outside import ROOT, program

UNITS = sorted((ROOT / "deploy/systemd").glob("kopis*"))


def test_systemd_finds_no_fault_in_the_units(tmp_path):
    for unit in UNITS:
        text = unit.read_text().replace("/opt/kopis/bin", str(Path(sys.executable).parent))
        (tmp_path / unit.name).write_text(text)
    command = [program("systemd-analyze"), "verify", *tmp_path.iterdir()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "kopis" in line]) == (0, [])


@pytest.mark.parametrize(
    "unit", [unit for unit in UNITS if unit.suffix == ".service"], ids=lambda unit: unit.name
)
def test_a_units_command_exists_with_its_options(unit):
    [line] = re.findall(r"/opt/kopis/bin/([^'\n]*)", unit.read_text())
    assert parse(line) != "kopis"
