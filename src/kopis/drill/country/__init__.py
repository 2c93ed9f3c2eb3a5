"""The drill's map. Its towns are real, and all between them is made up: roads, streets, houses and land."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path


def draw(path: Path) -> Callable[[], Path]:
    """Unless the file is there, another process begins to draw it. The result waits for that."""
    if path.exists():
        return lambda: path
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f"draft-{path.name}")
    process = subprocess.Popen([sys.executable, "-P", "-m", __name__, draft])

    def finished() -> Path:
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return draft.replace(path)

    return finished
