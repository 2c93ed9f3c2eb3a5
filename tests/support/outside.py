"""Programs and public sample files that are not part of the project."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SAMPLES = Path(os.environ.get("KOPIS_SAMPLES", ROOT.parent / "shared" / "data"))


def program(name, path=None):
    """Where an outside program is. Without it the test skips, or fails where all are required."""
    found = shutil.which(name, path=path)
    if found:
        return found
    if os.environ.get("KOPIS_REQUIRE_PROGRAMS"):
        pytest.fail(f"{name} is required but not installed")
    pytest.skip(f"{name} is not installed")


def sample(name):
    """A public file made by others, such as `radio/pocsag_1200.flac`."""
    if not (SAMPLES / name).exists():
        pytest.skip(f"the sample {name} is not in {SAMPLES}; KOPIS_SAMPLES names that folder")
    return SAMPLES / name


def library(name, folders):
    """Like `program`, for a shared library in one of the folders."""
    return shutil.which(name, os.R_OK, folders) or program(name)


def source_at(commit, folder):
    """Unpacks the package as it was at a commit, and gives the folder to put on `PYTHONPATH`."""
    archive = subprocess.run([program("git"), "archive", commit, "src/kopis"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        give_up = pytest.fail if os.environ.get("KOPIS_REQUIRE_PROGRAMS") else pytest.skip
        give_up(f"the commit {commit} is not in this copy's git history")
    subprocess.run([program("tar"), "-x", "-C", folder], input=archive.stdout, check=True)
    return folder / "src"
