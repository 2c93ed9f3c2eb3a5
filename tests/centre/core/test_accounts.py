import pytest

from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import Alarm, JournalEntry, Role, Token, User
from kopis.cli.accounts import RoleName

PASSWORD = "made-up for tests"


def log_in(client, password=PASSWORD, name="desk", address="127.0.0.1"):
    return client.post("/login/", {"username": name, "password": password}, REMOTE_ADDR=address)


def test_the_command_knows_the_same_roles_as_the_centre():
    assert [role.value for role in RoleName] == Role.values


def test_five_failed_logins_lock_out_that_address_only(client, person):
    user = person(name="desk", password=PASSWORD)
    for _ in range(5):
        log_in(client, "wrong")
    assert log_in(client).status_code == 429
    assert Alarm.objects.get().kind == "account.locked_out"
    assert log_in(client, address="127.0.0.2").status_code == 302
    client.logout()
    accounts.unlock(user, by=COMMAND_LINE)
    assert log_in(client).status_code == 302


def test_a_password_typed_as_a_name_is_not_journalled(client):
    log_in(client, name=PASSWORD)
    assert not JournalEntry.objects.exists()


def test_a_token_is_stored_hashed_and_can_be_revoked(client):
    token = accounts.add_token("script", "dispatcher", by=COMMAND_LINE)
    assert token not in str(Token.objects.values().get())
    headers = {"Authorization": f"Bearer {token}"}
    assert client.get("/api/v1/incidents", headers=headers).json() == {"items": [], "count": 0}
    accounts.revoke_tokens(accounts.named("script"), by=COMMAND_LINE)
    assert client.get("/api/v1/incidents", headers=headers).status_code == 401


def test_a_disabled_account_loses_its_session_and_its_tokens(browse, bearer, dispatcher):
    client, headers = browse(dispatcher), bearer(dispatcher)
    accounts.disable(dispatcher, by=COMMAND_LINE)
    assert client.get("/").url == "/login/?next=/"
    assert client.get("/api/v1/incidents", headers=headers).status_code == 401


@pytest.mark.parametrize(
    ("role", "territory"), [("admin", ["CZ063"]), ("dispatcher", []), ("dispatcher", ["CZ063", "CZ010"])]
)
def test_a_regional_administrator_hands_out_no_more_than_they_have(person, role, territory):
    with pytest.raises(Forbidden):
        accounts.add_user("new", role, territory, by=person("regional-admin"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("DISPATCHER", "dispatcher"), "already exists"),
        (("new", "dispatcher", ["CZ999"]), "CZ999 is neither"),
        (("new", "dispatcher", [], "password"), "too common"),
        (("new", "railway", [], PASSWORD), "tokens, not a password"),
        (("<b>", "dispatcher"), "valid username"),
    ],
)
def test_a_wrong_account_is_refused_with_its_cause(dispatcher, arguments, cause):
    with pytest.raises(Refused, match=cause):
        accounts.add_user(*arguments, by=COMMAND_LINE)


def test_a_missing_user_has_no_rights():
    with pytest.raises(AttributeError):
        accounts.add_user("intruder", "admin", by=None)
    assert not User.objects.exists()
