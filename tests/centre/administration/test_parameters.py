import pytest

from kopis.centre.callers.parameters import AML_SECONDS, NETWORK_SECONDS, REGISTER_SECONDS, TIME_LIMITS
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import ParameterValue
from kopis.centre.core.parameters import PARAMETERS
from kopis.centre.desks.parameters import OVERFLOW, WRAP_UP_SECONDS
from kopis.centre.sms.parameters import DEFAULT_OPERATOR, PAGE_SIZE
from kopis.centre.sms.queries import silence_of
from tests.support.forms import errors_in, page_of, submit, values_in
from tests.support.texts import journal, text

URL = "/administration/parameters/"


def test_every_parameter_is_on_the_page_and_saving_it_untouched_changes_nothing(as_admin):
    OVERFLOW.set(False, by=COMMAND_LINE)
    WRAP_UP_SECONDS.set(0, by=COMMAND_LINE)
    entries = journal()
    assert set(PARAMETERS) <= set(values_in(as_admin.get(URL)))
    assert submit(as_admin, URL, {}).status_code == 302
    assert journal() == entries


def test_a_change_is_journalled_and_holds_at_once(as_admin):
    contact = text()
    submit(
        as_admin, URL, {"sms.answer_seconds": 17, OVERFLOW.name: "False", DEFAULT_OPERATOR.name: "vodafone"}
    )
    silence = silence_of(contact)
    assert (silence.due_at - silence.since).seconds == 17
    assert (OVERFLOW.get(), DEFAULT_OPERATOR.get()) == (False, "vodafone")
    assert "Parameter sms.answer_seconds set to 17 (Whole country)" in journal()


def test_the_three_time_limits_are_checked_together(as_admin):
    submit(as_admin, URL, {NETWORK_SECONDS.name: 10, REGISTER_SECONDS.name: 11, AML_SECONDS.name: 12})
    assert [limit.get() for limit in TIME_LIMITS] == [10, 11, 12]
    for falling in (9, ""):
        refused = submit(as_admin, URL, {AML_SECONDS.name: falling, PAGE_SIZE.name: 99})
        assert "must not fall" in errors_in(refused)[AML_SECONDS.name]
        assert values_in(refused)[PAGE_SIZE.name] == ["99"]
        assert (AML_SECONDS.get(), PAGE_SIZE.get()) == (12, 30)
    submit(as_admin, URL, {AML_SECONDS.name: 13}, refused)
    assert (AML_SECONDS.get(), PAGE_SIZE.get()) == (13, 99)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("desks.sms_percent", "101"),
        ("callers.network_seconds", "0"),
        ("retention.days", "1,5"),
        ("sms.default_operator", "nobody"),
        ("radio.own_code", "12a"),
    ],
)
def test_a_value_outside_its_limits_is_refused_beside_its_field(as_admin, name, value):
    assert list(errors_in(submit(as_admin, URL, {name: value}))) == [name]
    assert not ParameterValue.objects.exists()


def test_a_region_overrides_the_country_until_its_field_is_emptied(as_regional):
    WRAP_UP_SECONDS.set(20, by=COMMAND_LINE)
    assert (
        page_of(as_regional.get(URL)).get_element_by_id("id_desks.wrap_up_seconds").get("placeholder")
        == "(20)"
    )
    submit(as_regional, URL, {WRAP_UP_SECONDS.name: 0, PAGE_SIZE.name: 99})
    assert (WRAP_UP_SECONDS.get("CZ063"), WRAP_UP_SECONDS.get("CZ010"), PAGE_SIZE.get("CZ063")) == (0, 20, 30)
    assert "Kraj Vysočina: 0" in as_regional.get(f"{URL}?region=").text
    submit(as_regional, URL, {WRAP_UP_SECONDS.name: ""})
    assert WRAP_UP_SECONDS.get("CZ063") == 20


@pytest.mark.parametrize("region", ["", "CZ010"])
def test_a_regional_administrator_sets_nothing_elsewhere(as_regional, region):
    assert as_regional.post(f"{URL}?region={region}", {WRAP_UP_SECONDS.name: 5}).status_code == 403
    assert not ParameterValue.objects.exists()


def test_a_stale_page_does_not_undo_a_colleagues_change(as_admin):
    stale = as_admin.get(URL)
    PAGE_SIZE.set(50, by=COMMAND_LINE)
    OVERFLOW.set(False, by=COMMAND_LINE)
    submit(as_admin, URL, {WRAP_UP_SECONDS.name: 5}, stale)
    assert (PAGE_SIZE.get(), OVERFLOW.get(), WRAP_UP_SECONDS.get()) == (50, False, 5)
