"""A browser that has the frame is sent only the page, for as long as its frame fits."""

import re

import pytest
from django.conf import settings

from kopis.centre.web import stamp


@pytest.fixture
def framed(browse, dispatcher):
    """The header of a browser that has loaded the dispatcher's frame."""
    return {"X-Frame": re.search(r'data-frame="(\w+)"', browse(dispatcher).get("/").text)[1]}


def test_the_page_comes_without_the_frame(client, framed):
    whole, page = (client.get("/incidents/", headers=headers).text for headers in ({}, framed))
    parts = ["main", "sections", "toasts", "console-queue", "account", "confirm"]
    assert [part for part in parts if f'id="{part}"' in whole] == parts
    assert [part for part in parts if f'id="{part}"' in page] == parts[:3]


@pytest.mark.parametrize("change", ["user", "role", "territory", "language", "release"])
def test_a_frame_that_no_longer_fits_is_loaded_again(
    client, browse, person, dispatcher, framed, monkeypatch, change
):
    match change:
        case "user":
            browse(person(name="another"))
        case "role":
            dispatcher.role = "supervisor"
        case "territory":
            dispatcher.territory = ["CZ064"]
        case "language":
            other = {"cs": "en", "en": "cs"}[settings.LANGUAGE_CODE]
            client.cookies[settings.LANGUAGE_COOKIE_NAME] = other
        case "release":
            monkeypatch.setattr(stamp, "_front_end", lambda: "newer")
    dispatcher.save()
    assert client.get("/incidents/", headers=framed).status_code == 205


def test_a_live_update_keeps_to_its_pages_language(client, framed):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "cs"
    asking = {"X-Live": "console-queue"}
    assert "Nothing waits" not in client.get("/frame/", headers=asking).text
    assert "Nothing waits" in client.get("/frame/", headers={**asking, "X-Live-Language": "en"}).text
