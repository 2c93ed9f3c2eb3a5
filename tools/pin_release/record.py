"""Has the release read its own data folder, and keeps what it reads and what it offers."""

import json
import shutil
import sys
from pathlib import Path

from tests.release import reading, surface
from tests.release.far_ends import webhook_link


def write(path, parts):
    """A line an entry, so that a failing test's entry can be looked up."""

    def entries(part):
        if not isinstance(part, dict):
            return json.dumps(part, ensure_ascii=False)
        lines = (json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in part.items())
        return "{\n  " + ",\n  ".join(lines) + "\n }"

    text = ",\n ".join(f'"{name}": {entries(part)}' for name, part in parts.items())
    path.write_text(f"{{\n {text}\n}}\n", "utf-8")


def main(made):
    shutil.unpack_archive(made / "data.zip", "kopis-data")
    Path("kopis.toml").write_text(webhook_link(9))  # a reading has no workers, so nothing is sent
    reading.main(made, with_surface=True)
    read, offered = (
        json.loads((reading.OUT / name).read_bytes()) for name in ("reading.json", "surface.json")
    )
    write(made / "reading.json", read)
    write(made / "surface.json", offered | {"python": surface.python_names()})
    shutil.make_archive(made / "radio-logs", "zip", _only("log-*.json"))


def _only(pattern):
    (folder := Path("chosen")).mkdir()
    for path in reading.OUT.glob(pattern):
        shutil.copy(path, folder)
    return folder


if __name__ == "__main__":
    main(Path(sys.argv[1]))
