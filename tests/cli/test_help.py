import re
import subprocess
import sys

import pytest

from tests.support.manual import commands, parse

COMMANDS = dict(commands())


@pytest.mark.parametrize("name", COMMANDS)
def test_every_commands_help_has_an_example_that_parses(name):
    examples = re.findall(r"\bkopis [^|\n]*", COMMANDS[name].help.partition("Example")[2])
    assert name in map(parse, examples)


def test_help_loads_no_heavy_library():
    script = "import sys, kopis.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert {"django", "numpy", "pydantic", "lxml", "shapely", "httpx"}.isdisjoint(loaded.stdout.split())
