from base64 import b32encode
from types import SimpleNamespace

import pytest
from django.test import Client

from kopis.centre.administration.actions import second_factor
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from tests.support.forms import errors_in, page_of, submit
from tests.support.texts import alarms, journal
from tests.support.totp import code_for

PASSWORD = "made-up for tests"
OWN, CODE = "/account/second-factor/", "/login/code/"


def after_password(name="dispatcher", **more):
    client = Client()
    client.post("/login/", {"username": name, "password": PASSWORD, **more})
    return client


def is_in(client):
    return client.get("/frame/").status_code == 200


def key_at(client, url):
    return page_of(client.get(url)).get_element_by_id("key").text


@pytest.fixture
def user(person):
    return person(password=PASSWORD)


@pytest.fixture
def key(user):
    client = after_password()
    key = key_at(client, OWN)
    assert client.post(OWN, {"present": PASSWORD, "code": code_for(key)}).status_code == 302
    return key


def test_the_tests_authenticator_agrees_with_rfc_6238():
    assert code_for(b32encode(b"12345678901234567890").decode(), now=1111111109) == "081804"


def test_the_password_alone_opens_nothing_and_a_code_serves_once(key):
    client, code = after_password(next="/incidents/"), code_for(key, 1)
    assert not is_in(client)
    assert key not in client.get(CODE).text
    assert client.post(CODE, {"code": f"{code[:3]} {code[3:]}"}).url == "/incidents/"
    assert is_in(client)
    assert "used up" in errors_in(after_password().post(CODE, {"code": code}))["code"]


def test_an_offered_key_counts_only_with_its_code_and_the_password(user):
    client = after_password()
    key = key_at(client, OWN)
    assert "present" in errors_in(client.post(OWN, {"present": "wrong", "code": code_for(key)}))
    assert "code" in errors_in(client.post(OWN, {"present": PASSWORD, "code": "ahoj"}))
    assert key_at(client, OWN) == key != key_at(after_password(), OWN)
    assert is_in(after_password())


def test_after_a_wrong_code_even_the_right_one_must_wait(key, wait, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 60
    client = after_password()
    client.post(CODE, {"code": "x"})
    assert client.post(CODE, {"code": code_for(key, 1)}).status_code == 422
    wait(61)
    assert client.post(CODE, {"code": code_for(key, 1)}).status_code == 302


def test_five_wrong_codes_lock_out_like_five_wrong_passwords(key, user):
    client = after_password()
    for _ in range(5):
        after_password().post(CODE, {"code": "x"})
    assert client.post(CODE, {"code": code_for(key, 1)}).status_code == 429
    assert alarms() == {"account.locked_out"}
    second_factor.unlock(user, by=COMMAND_LINE)
    assert client.post(CODE, {"code": code_for(key, 1)}).status_code == 302


@pytest.mark.parametrize("meanwhile", ["time passes", "disabled", "new password"])
def test_a_half_finished_login_lapses(key, user, wait, meanwhile):
    client = after_password()
    {
        "time passes": lambda: wait(601),
        "disabled": lambda: accounts.disable(user, by=COMMAND_LINE),
        "new password": lambda: accounts.change_password(user, "another made-up one", by=COMMAND_LINE),
    }[meanwhile]()
    assert client.post(CODE, {"code": code_for(key, 1)}).url == "/login/"
    assert not is_in(client)


def test_a_required_second_factor_is_set_up_at_the_next_login(as_admin, user, person):
    at_work = after_password()
    person("regional-admin", password=PASSWORD)
    submit(
        as_admin, "/administration/parameters/", {second_factor.SECOND_FACTOR_OF_ADMINISTRATORS.name: "True"}
    )
    assert (is_in(after_password()), is_in(after_password("regional-admin"))) == (True, False)

    submit(as_admin, "/administration/parameters/", {second_factor.SECOND_FACTOR_OF_EVERYONE.name: "True"})
    client = after_password()
    assert (is_in(at_work), is_in(client)) == (True, False)
    client.post(CODE, {"code": code_for(key_at(client, CODE))})
    assert is_in(client)
    assert client.post(OWN, {"present": PASSWORD}).status_code == 409


def test_its_owner_can_turn_it_off(key):
    client = after_password()
    client.post(CODE, {"code": code_for(key, 1)})
    assert client.post(OWN, {"present": "wrong"}).status_code == 422
    client.post(OWN, {"present": PASSWORD})
    assert is_in(after_password())


def test_an_administrator_resets_it(key, user, as_admin):
    as_admin.post(f"/administration/accounts/{user.pk}/second-factor/")
    assert journal()[-1] == "Second factor of dispatcher removed"
    assert is_in(after_password())


def test_a_code_that_was_typed_late_does_not_shift_the_next_ones(user, monkeypatch):
    monkeypatch.setattr("django_otp.plugins.otp_totp.models.time", SimpleNamespace(time=lambda: 3000))
    client = after_password()
    key = key_at(client, OWN)
    assert client.post(OWN, {"present": PASSWORD, "code": code_for(key, -1, now=3000)}).status_code == 302
    assert second_factor.accepts(user, code_for(key, 1, now=3000))
