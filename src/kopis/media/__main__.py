"""What a node starts. The settings come as JSON on standard input."""

import json
import logging
import sys
from pathlib import Path

from kopis.errors import KopisError
from kopis.media import run
from kopis.ports.media import Embedded

logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
given = json.load(sys.stdin)
given.update(control=tuple(given["control"]), folder=Path(given["folder"]))
given.update(ports=given["ports"] and tuple(given["ports"]))
try:
    run(Embedded(**given), stays=False)
except KopisError as error:
    sys.exit(str(error))
