import re
import stat

from kopis.centre import config
from tests.support.commands import kopis


def test_init_writes_a_configuration_and_adds_one_administrator(tmp_path):
    path = tmp_path / "kopis.toml"
    weak = kopis("init", "--password-stdin", cwd=tmp_path, input="short\n")
    assert (weak.returncode, "too short" in weak.stderr) == (1, True)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600

    path.write_text(written := path.read_text().replace(":8112", ":8113"))
    first = kopis("init", "--admin", "chief", cwd=tmp_path)
    assert re.search(r"Added chief\. Password: \S{19}\n.*:8113", first.stdout)
    again = kopis("init", cwd=tmp_path)
    assert (again.returncode, "already" in again.stderr, path.read_text()) == (1, True, written)

    path.write_text(re.sub(r"^#(?=\S)", "", written, flags=re.MULTILINE))
    every_link = config.load(path)
    assert [name for name, value in every_link if value == ()] == ["voice", "contact", "address_system"]


def test_a_small_centre_needs_its_town_and_one_of_several_is_never_guessed(tmp_path):
    assert "--town" in kopis("init", "--as", "unit", cwd=tmp_path).stderr
    address = ("--public-url", "https://kopis.example/")
    unclear = kopis("init", "--as", "plant", "--town", "Lhota", *address, cwd=tmp_path)
    assert (unclear.returncode, unclear.stderr.count("Lhota (") > 1) == (1, True)
    assert config.load(tmp_path / "kopis.toml").url == "https://kopis.example"
    assert (
        "in Telč" in kopis("init", "--as", "plant", "--town", "telc", "--unit", "Pila", cwd=tmp_path).stdout
    )
    assert "Pila" in kopis("export", "units", cwd=tmp_path).stdout


def test_a_village_that_the_gazetteer_lacks_is_given_by_its_position(tmp_path):
    wish = ("init", "--as", "unit", "--town", "Řásná", "--public-url", "https://kopis.example")
    assert "--position" in kopis(*wish, cwd=tmp_path).stderr
    assert "in Řásná (Jihlava)" in kopis(*wish, "--position", "49.2222, 15.3917", cwd=tmp_path).stdout
