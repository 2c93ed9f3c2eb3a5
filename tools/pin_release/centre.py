"""Makes a live centre with something in every table, and keeps its data folder and a backup of it."""

import json
import shutil
import sys
from datetime import UTC, datetime
from pathlib import Path

from tests.release import inside, reading
from tests.release.far_ends import far_ends
from tests.support.centre import Node

DATA = Path("kopis-data")


def main(made):
    node = Node(Path.cwd(), Path("kopis.toml").absolute(), lambda: ["serve"])
    with far_ends() as world:
        node.config.write_text(f'listen = "127.0.0.1:{node.port}"\nnode_name = "pinned"\n{world.links}')
        inside.open_centre(node.config)
        from django.db import connection

        from tools.pin_release import leftovers, registers, story

        node.tokens = story.add_accounts()
        registers.load(Path("registers"))
        try:
            notes = story.live(node.start(), world)
        finally:
            node.stop()
            print(node.output)
    leftovers.add()
    notes |= {"tokens": node.tokens, "read_at": datetime.now(UTC).isoformat()}
    (made / "notes.json").write_text(json.dumps(notes, indent=1) + "\n", "utf-8")
    shutil.make_archive(made / "registers", "zip", "registers")
    connection.close()  # this folds the write-ahead log into the file
    shutil.make_archive(made / "data", "zip", DATA)
    print(reading.kopis("backup", made / "backup.zip"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
