import pytest
from django.test import Client

from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from tests.support.forms import errors_in, page_of, submit, table_in
from tests.support.texts import fresh, journal

LIST, NEW = "/administration/accounts/", "/administration/accounts/new/"
PASSWORD = "made-up for tests"
BUTTONS = ["disable", "unlock", "password", "second-factor", "tokens/add", "tokens/revoke"]


def secret_in(response):
    return page_of(response).find_class("secret")[0].text


def logged_in(name, password):
    client = Client()
    client.post("/login/", {"username": name, "password": password})
    return client


def is_in(client):
    return client.get("/frame/").status_code == 200


def press(client, user, button):
    return client.post(f"{LIST}{user.pk}/{button}/")


def test_a_new_person_gets_a_password_that_is_shown_once(as_admin):
    password = secret_in(
        submit(as_admin, NEW, {"name": "eva", "regions": "CZ063", "municipalities": "586846;"})
    )
    assert accounts.named("eva").territory == ["586846", "CZ063"]
    assert is_in(logged_in("eva", password))
    assert password not in as_admin.get(f"{LIST}row/{accounts.named('eva').pk}/").text + str(journal())


def test_a_new_machine_gets_a_token_and_tokens_are_revoked_together(as_admin):
    first = secret_in(submit(as_admin, NEW, {"name": "exchange", "role": "telephony", "regions": "all"}))
    machine = accounts.holder_of(first)
    second = secret_in(press(as_admin, machine, "tokens/add"))
    assert (machine.role, machine.territory, accounts.holder_of(second)) == ("telephony", [], machine)
    press(as_admin, machine, "tokens/revoke")
    assert accounts.holder_of(first) is accounts.holder_of(second) is None


def test_a_new_role_holds_in_an_open_session(as_admin, person):
    user = person(password=PASSWORD)
    client = logged_in("dispatcher", PASSWORD)
    assert client.get("/journal/").status_code == 403
    submit(as_admin, f"{LIST}row/{user.pk}/", {"role": "supervisor", "regions": ["CZ010", "CZ020"]})
    assert client.get("/journal/").status_code == 200
    assert fresh(user).territory == ["CZ010", "CZ020"]
    assert journal()[-1] == "Account dispatcher changed: Supervisor"


def test_an_account_is_unlocked_disabled_and_given_a_new_password(as_admin, person):
    def state():
        return table_in(as_admin.get(LIST, {"q": "dispatcher"}))[0]["State"]

    user = person(password=PASSWORD)
    for _ in range(5):
        logged_in("dispatcher", "wrong")
    assert state() == "locked out"
    press(as_admin, user, "unlock")
    client = logged_in("dispatcher", PASSWORD)
    assert (state(), is_in(client)) == ("active", True)
    password = secret_in(press(as_admin, user, "password"))
    assert not is_in(client)
    assert is_in(client := logged_in("dispatcher", password))
    press(as_admin, user, "disable")
    assert (state(), is_in(client)) == ("disabled", False)


def test_a_regional_administrator_reaches_only_their_regions_accounts(as_regional, person, dispatcher):
    strangers = [
        person("admin"),
        person(name="prague", territory=["CZ010"]),
        person(name="all", territory=[]),
    ]
    assert [row["User name"] for row in table_in(as_regional.get(LIST))] == ["dispatcher", "regional-admin"]
    for user in strangers:
        assert as_regional.get(f"{LIST}row/{user.pk}/").status_code == 404
        assert {press(as_regional, user, button).status_code for button in BUTTONS} == {403}
    for more in ({"role": "admin"}, {"regions": "all"}, {"regions": "CZ010"}, {"municipalities": "554782"}):
        assert errors_in(submit(as_regional, f"{LIST}row/{dispatcher.pk}/", more)).keys() == more.keys()
    with pytest.raises(Forbidden):
        accounts.change_access(dispatcher, "dispatcher", [], by=accounts.named("regional-admin"))


def test_nobody_shuts_themselves_out(as_admin, admin):
    assert {press(as_admin, admin, button).status_code for button in BUTTONS[:-1]} == {409}
    with pytest.raises(Refused, match="Another administrator"):
        accounts.change_access(admin, "auditor", [], by=admin)
    with pytest.raises(Refused, match="Another administrator"):
        accounts.disable(admin, by=admin)


def test_a_person_does_not_become_a_machine(dispatcher):
    with pytest.raises(Refused, match="machine"):
        accounts.change_access(dispatcher, "railway", [], by=COMMAND_LINE)


def test_everyone_changes_their_own_password(person):
    person("technician", password=PASSWORD)
    here, elsewhere = (logged_in("technician", PASSWORD) for _ in range(2))
    good = {"present": PASSWORD, "new": "another made-up one", "again": "another made-up one"}
    for field, wrong in (("present", {}), ("again", {}), ("new", {"again": "x"})):
        assert list(errors_in(here.post("/account/password/", good | {field: "x"} | wrong))) == [field]
    assert here.post("/account/password/", good).status_code == 302
    assert (is_in(here), is_in(elsewhere), is_in(logged_in("technician", good["new"]))) == (True, False, True)
