from django.test import Client
from django.urls import reverse

from kopis.centre.administration.actions import second_factor
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import User

PASSWORD = "made-up for tests"


def logged_in(name):
    (browser := Client()).post("/login/", {"username": name, "password": PASSWORD})
    return browser


def test_enabling_an_account_revives_no_session(person):
    user = person(password=PASSWORD)
    browser = logged_in("dispatcher")
    accounts.unlock(user, by=COMMAND_LINE)
    assert browser.get("/").status_code == 200, "unlocking alone ends none"
    User.objects.update(is_active=False)  # as an earlier release disabled it
    accounts.unlock(User.objects.get(), by=COMMAND_LINE)
    assert browser.get("/").url.startswith("/login/")
    assert logged_in("dispatcher").get("/").status_code == 200


def test_a_second_factor_can_be_required_of_one_person(person, browse):
    user, _other = person(password=PASSWORD), person(name="other", password=PASSWORD)
    admin, address = browse(person("admin", territory=[])), f"/administration/accounts/{user.pk}"
    assert "Require it" in admin.get(reverse("administration-accounts-row", args=[user.pk])).text
    admin.post(f"{address}/second-factor/required/", {"required": "yes"})
    assert logged_in("dispatcher").get("/").url.startswith("/login/")
    assert logged_in("other").get("/").status_code == 200
    second_factor.require_of_nobody(by=COMMAND_LINE)
    assert logged_in("dispatcher").get("/").status_code == 200
