"""Pins a release: `python -m tools.pin_release COMMIT` writes `tests/release/COMMIT/`.

Everything in that folder is made by the commit's own code, which is exported for it. The other modules here
run inside that export and use its private names, so bring them up to date before the release is committed.
A pinned release is never made again.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PLACES = "src/kopis/geo/places.json"


def export(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    folder.mkdir()
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    shutil.copy(ROOT / PLACES, folder / PLACES)  # a build makes it, from a package and not from the commit
    subprocess.run([sys.executable, folder / "tools/translations.py", "compile"], check=True)


def pin(commit):
    if (target := ROOT / "tests" / "release" / commit).exists():
        sys.exit(f"{commit} is pinned already")
    with tempfile.TemporaryDirectory() as scratch:
        source, made = Path(scratch, "source"), Path(scratch, "made")
        export(commit, source)
        made.mkdir()
        # The commit's own files come first. Those that it lacks are this checkout's.
        paths = os.pathsep.join(map(str, [source / "src", source, ROOT]))
        for step in ("centre", "record", "controller"):
            (folder := Path(scratch, step)).mkdir()
            command = [sys.executable, "-m", f"tools.pin_release.{step}", made]
            subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": paths}, check=True)
        shutil.copytree(made, target, copy_function=shutil.copyfile)


if __name__ == "__main__":
    match sys.argv[1:]:
        case [commit]:
            pin(commit)
        case _:
            sys.exit("usage: python -m tools.pin_release COMMIT")
