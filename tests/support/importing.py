"""`load("boundaries", text)` imports a text, some bytes or a file, as the command line does."""

from pathlib import Path

import pytest

from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job


@pytest.fixture
def load(tmp_path):
    def run(kind, content, by=None, dry_run=False, name="file"):
        if not isinstance(path := content, Path):
            (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return run_import(kind, Job(path, by, dry_run))

    return run
