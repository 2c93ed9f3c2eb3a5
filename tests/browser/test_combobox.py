"""The search for a place behaves alike on the incident's page and in the warning composer."""

import pytest
from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.console import new_incident


@pytest.fixture(params=["incident", "warning"])
def field(request, shared_demo, log_in):
    page = log_in(shared_demo, "dispatcher")
    if request.param == "warning":
        go(page, "/warning/")
    else:
        new_incident(page)
    return page.locator("input[role=combobox]")


def test_the_keys_and_the_pointer_work_the_list_and_a_screen_reader_is_told(field):
    page = field.page
    listbox = page.locator(f"#{field.get_attribute('aria-controls')}")
    options = listbox.locator("[role=option][id]")
    taken = page.locator("#chips button, .map .pin.danger")

    def expect_selected(option):
        expect(field).to_have_attribute("aria-expanded", "true")
        expect(field).to_have_attribute("aria-activedescendant", option.get_attribute("id"))
        expect(listbox.locator("[aria-selected=true]")).to_have_id(option.get_attribute("id"))
        expect(option).to_be_in_viewport()

    def expect_closed():
        expect(listbox).to_be_hidden()
        expect(field).to_have_attribute("aria-expanded", "false")
        assert field.get_attribute("aria-activedescendant") is None

    field.fill("no")
    expect_selected(options.first)
    field.press("ArrowDown")
    expect_selected(options.nth(1))
    field.press("ArrowUp")
    field.press("ArrowUp")
    expect_selected(options.last)

    field.press("Escape")
    expect_closed()
    expect(field).to_have_value("no")
    field.press("ArrowDown")
    expect_selected(options.first)
    field.press("Tab")
    expect_closed()
    expect(taken).to_have_count(0)

    field.fill("telc")
    options.first.click()
    expect_closed()
    expect(field).to_be_focused()
    expect(taken).to_have_count(1)
