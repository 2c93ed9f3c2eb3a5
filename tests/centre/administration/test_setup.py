from django.utils import timezone

from kopis.centre.runtime.models import Link


def test_an_administrator_is_shown_the_first_steps_until_there_is_a_link(browse, person):
    assert "Setting up" not in browse(person("dispatcher")).get("/").text
    admin = browse(person("admin", territory=[]))
    assert "Setting up" in admin.get("/").text
    Link.objects.create(node="a", name="SMS o2", reported_state="up", reported_at=timezone.now())
    assert "Setting up" not in admin.get("/").text


def test_a_mayor_is_not_told_to_configure_what_belongs_to_the_region(browse, person):
    assert "kopis.toml" in browse(person("supervisor")).get("/warning/network/").text
    mayor = browse(person("supervisor", "mayor", ["588024"]))
    assert "no device in the register" in mayor.get("/warning/").text
    for path in ("/warning/network/", "/alarms/"):
        assert "kopis.toml" not in mayor.get(path).text
