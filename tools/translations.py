"""Keeps the Czech catalogues: `update` them from the source, `compile` them, or `check` that none lags."""

import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import polib

PACKAGE = Path(__file__).parents[1] / "src" / "kopis"
CATALOGUES = "**/locale/cs/LC_MESSAGES/django.po"


def compile_catalogues():
    for path in PACKAGE.glob(CATALOGUES):
        polib.pofile(str(path)).save_as_mofile(str(path.with_suffix(".mo")))


def update_catalogues(apps):
    for app in apps:
        command = [sys.executable, "-m", "django", "makemessages", "-l", "cs", "-v", "0"]
        command += [f"--ignore={inner.name}" for inner in apps_in(app) if inner != app]
        subprocess.run([*command, "--no-location", "--no-obsolete", "--no-wrap"], cwd=app, check=True)
        for path in app.glob(CATALOGUES):
            catalogue = polib.pofile(str(path), wrapwidth=0)
            catalogue.metadata.pop("POT-Creation-Date", None)  # it would change with every run
            catalogue.save()


def apps_in(package):
    return sorted(path.parent for path in package.glob("**/apps.py"))


def missing_translations():
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(PACKAGE, Path(scratch, "kopis")))
        for app in apps_in(copy):
            (app / "locale").mkdir(exist_ok=True)
        update_catalogues(apps_in(copy))
        return [
            f"{path.relative_to(copy)}: {entry.msgid}"
            for path in copy.glob(CATALOGUES)
            for entry in polib.pofile(str(path))
            if not entry.translated()
        ]


def rival_translations():
    """Django merges the catalogues, so one phrase has one translation. A context tells two meanings apart."""
    found = defaultdict(dict)
    for path in PACKAGE.glob(CATALOGUES):
        for entry in polib.pofile(str(path)).translated_entries():
            found[entry.msgctxt, entry.msgid][entry.msgstr] = path.parents[3].name
    return [f"{phrase}: {rivals}" for (_context, phrase), rivals in found.items() if len(rivals) > 1]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["compile"]:
            compile_catalogues()
        case ["update", *names]:
            update_catalogues(app for app in apps_in(PACKAGE) if not names or app.name in names)
        case ["check"]:
            if missing := missing_translations():
                sys.exit("Not translated:\n" + "\n".join(missing))
            if rivals := rival_translations():
                sys.exit("Translated in more than one way:\n" + "\n".join(rivals))
        case _:
            sys.exit("usage: translations.py compile | update [APP...] | check")
