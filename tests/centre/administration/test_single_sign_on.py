"""A running centre and an independent provider. The last test stops the provider."""

import select
import socket
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from itertools import islice

import httpx
import pytest
from django.contrib.auth.models import AnonymousUser
from pydantic import ValidationError

from kopis.centre.administration.actions import single_sign_on
from kopis.centre.administration.views import single_sign_on as views
from kopis.centre.config import Config, Oidc
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Refused
from tests.support.centre import Centre
from tests.support.provider import CLIENT, SECRET, Provider
from tests.support.texts import configure

TABLE = {
    "issuer": "https://id.example",
    "client_id": CLIENT,
    "client_secret": SECRET,
    "roles": {"velitele": "supervisor", "operatori": "dispatcher"},
    "territories": {"vysocina": ["CZ063"], "gr": ["all"]},
}
JANA = {"sub": "7", "preferred_username": "jana", "groups": ["operatori", "vysocina"]}


@pytest.fixture(scope="module")
def world(prepared_data, tmp_path_factory):
    provider = Provider(folder := tmp_path_factory.mktemp("sso"))
    table = f"""[oidc]
        name = "HZS"
        issuer = "{provider.issuer}"
        client_id = "{CLIENT}"
        client_secret = "{SECRET}"
        roles = {{velitele = "supervisor", operatori = "dispatcher"}}
        territories = {{vysocina = ["CZ063"]}}"""
    node = Centre(folder, prepared_data, table)
    with ExitStack() as running:
        running.enter_context(provider.running(node.url))
        try:
            yield node.start(), provider, running
        finally:
            node.stop()
    assert "Traceback" not in node.output, node.output


def visit(world, claims, to="/incidents/"):
    """Gives the browser, and where it has ended up."""
    node, provider, _running = world
    provider.says(**claims)
    browser = httpx.Client(base_url=node.url, trust_env=False, follow_redirects=True, timeout=60)
    link = browser.get("/login/", params={"next": to}).text.split('id="single-sign-on" href="')[1]
    return browser, browser.get(link.partition('"')[0])


def test_role_and_territory_follow_the_provider_at_each_login(world):
    first, page = visit(world, JANA)
    assert (page.url.path, page.status_code) == ("/incidents/", 200)
    assert "Kraj Vysočina" in page.text
    assert first.get("/desks/").status_code == 403
    _, page = visit(world, JANA | {"preferred_username": "vdana", "groups": ["velitele", *JANA["groups"]]})
    assert ">jana<" in page.text
    assert first.get("/desks/").status_code == 200
    _, page = visit(world, JANA | {"groups": ["vysocina"]})
    assert (page.status_code, "no role or no territory" in page.text) == (403, True)
    assert first.get("/desks/").url.path == "/login/"


@pytest.mark.parametrize(
    "claims",
    [
        {"aud": "another-client"},
        {"iss": "http://127.0.0.1:1"},
        {"exp": 1_000_000_000},
        {"sub": "8", "preferred_username": "Admin"},
        {"sub": "9", "preferred_username": "nova", "groups": ["operatori"]},
    ],
    ids=["audience", "issuer", "expired", "a local account's name", "no territory"],
)
def test_a_token_that_does_not_fit_opens_no_session(world, claims):
    browser, page = visit(world, JANA | claims)
    assert page.status_code == 403
    assert browser.get("/").url.path == "/login/"


def test_an_answer_serves_only_the_browser_that_asked_and_leads_nowhere_else(world):
    node = world[0]
    _, page = visit(world, JANA, to="https://elsewhere.example/")
    assert str(page.url) == f"{node.url}/"
    asking, victim = (httpx.Client(trust_env=False, timeout=60) for _ in range(2))
    at_provider = asking.get(f"{node.url}/login/provider/").headers["Location"]
    assert "code_challenge_method=S256" in at_provider
    back = asking.get(at_provider).headers["Location"]
    assert [client.get(back).status_code for client in (victim, asking, asking)] == [403, 302, 403]


def test_a_required_second_factor_is_asked_for_all_the_same(world):
    node, path = world[0], "/parameters/accounts.second_factor_everyone"
    node.api("PUT", path, json={"value": True}).raise_for_status()
    browser, page = visit(world, JANA)
    node.api("PUT", path, json={"value": False}).raise_for_status()
    assert page.url.path == "/login/code/"
    assert browser.get("/").url.path == "/login/"


def test_local_accounts_and_open_sessions_work_while_the_provider_is_down(world):
    node, _provider, running = world
    browser, _ = visit(world, JANA)
    running.close()
    node.restart()
    _, page = visit(world, JANA)
    assert (page.status_code, "through HZS has failed" in page.text) == (502, True)
    assert browser.get("/incidents/").url.path == "/incidents/"
    assert node.logged_in("desk1").get("/").status_code == 200


def test_a_provider_that_hangs_holds_only_a_few_requests(settings, rf):
    with socket.create_server(("127.0.0.1", 0)) as deaf, ThreadPoolExecutor(8) as pool:
        configure(settings, oidc=TABLE | {"issuer": f"http://127.0.0.1:{deaf.getsockname()[1]}"})
        views._client.cache_clear()
        requests = [rf.get("/") for _ in range(8)]
        for request in requests:
            request.session, request.user = {}, AnonymousUser()
        answers = [pool.submit(views.begin, request) for request in requests]
        held = [deaf.accept()[0] for _ in range(3)]
        assert {answer.result().status_code for answer in islice(as_completed(answers), 5)} == {502}
        assert not select.select([deaf], [], [], 0)[0]
        for connection in held:
            connection.close()
    views._client.cache_clear()


def test_claims_may_be_nested_and_name_the_territory():
    provider = Oidc.model_validate(
        TABLE | {"groups_claim": "realm.roles", "territory_claim": "https://a.example/k"}
    )
    claims = JANA | {"realm": {"roles": "operatori"}, "https://a.example/k": ["CZ064", 586846, "Praha", None]}
    user = single_sign_on.admit(claims, provider)
    assert (user.role, user.territory, user.has_usable_password()) == (
        "dispatcher",
        ["586846", "CZ064"],
        False,
    )
    assert single_sign_on.admit(claims | {"realm": {"roles": ["operatori", "gr"]}}, provider).territory == []


def test_an_account_is_adopted_only_if_wanted_and_only_once(person):
    own, adopting = person(name="jana", password="made-up for tests"), Oidc(**TABLE, adopts_accounts=True)
    with pytest.raises(Refused, match="already exists"):
        single_sign_on.admit(JANA, Oidc(**TABLE))
    assert single_sign_on.admit(JANA, adopting).check_password("made-up for tests")
    with pytest.raises(Refused, match="already exists"):
        single_sign_on.admit(JANA | {"sub": "8"}, adopting)
    accounts.disable(own, by=COMMAND_LINE)
    with pytest.raises(Refused, match="disabled"):
        single_sign_on.admit(JANA, adopting)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"issuer": "http://id.example"}, "https"),
        ({"territories": {}}, "needs territories"),
        ({"territories": {"a": ["Vysočina"]}}, "neither a region"),
        ({"roles": {"a": "telephony"}}, "roles"),
    ],
)
def test_a_table_that_cannot_work_is_refused(change, fault):
    with pytest.raises(ValidationError, match=fault):
        Config.model_validate({"oidc": TABLE | change})
