"""The last release's own code, to be measured in the same run."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from tests.support.centre import Centre
from tools.pin_release.__main__ import export

COMMIT = "ab41e40"
_PREPARE = """
import json, pathlib, sys
from tests.support.centre import prepare_data
print(json.dumps(prepare_data(pathlib.Path(sys.argv[1]))))
"""


def centres(folder):
    """Returns what makes a centre of that release from its links."""
    source, data = folder / COMMIT, folder / f"{COMMIT} data"
    export(COMMIT, source)
    paths = {"PYTHONPATH": os.pathsep.join(map(str, [source / "src", source]))}
    command = [sys.executable, "-c", _PREPARE, data]
    tokens = json.loads(subprocess.check_output(command, cwd=source, env=os.environ | paths))

    class Released(Centre):
        def launch(self):
            with patch.dict(os.environ, paths):
                super().launch()

    return lambda links: Released(Path(tempfile.mkdtemp(dir=folder)), (data, tokens), links)
