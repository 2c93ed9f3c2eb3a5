"""The page on the architecture, held against the tree."""

import re
import tomllib
from itertools import groupby

from tests.support.outside import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text()
SOURCE = ROOT / "src" / "kopis"


def names_in(text):
    return set(re.findall(r"\w+", text))


def layers_of(container):
    """From the one that imports nothing."""
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    [layers] = [contract["layers"] for contract in contracts if contract.get("containers") == [container]]
    return [names_in(layer) for layer in reversed(layers)]


def rows_under(heading):
    table = PAGE[PAGE.index(f"| {heading} |") :].partition("\n\n")[0]
    return [line.split("|")[1:] for line in table.splitlines()[2:]]


def test_the_packages_are_in_the_order_of_their_contract():
    assert [names_in(row[0]) for row in rows_under("Package")] == layers_of("kopis")


def test_the_apps_are_in_the_layers_of_their_contract():
    layers = groupby(rows_under("Layer"), key=lambda row: row[0])
    assert [names_in(" ".join(row[1] for row in rows)) for _, rows in layers] == layers_of("kopis.centre")


def test_every_file_and_function_on_the_two_paths_exists():
    places = re.findall(r"(?:`(\w+)` in )?`((?:centre|field|ports|protocols)/[\w/.]+)`", PAGE)
    assert places
    for function, path in places:
        assert (SOURCE / path).exists(), path
        assert not function or f"def {function}(" in (SOURCE / path).read_text(), (function, path)
