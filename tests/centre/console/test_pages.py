import json
import re

import pytest
from lxml import html

from kopis.centre.callers import register
from kopis.centre.callers.actions import lookups
from kopis.centre.callers.models import BlacklistEntry, Contact, Lookup, PhoneEntry
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.desks import parameters as desk_parameters
from kopis.centre.desks import queries as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.sms import parameters
from kopis.centre.sms.actions import routing
from tests.support import pdus, texts
from tests.support.desk import words

AROUND_TELC = [[49.17, 15.43], [49.17, 15.47], [49.20, 15.47], [49.20, 15.43]]


def test_the_chat_is_paged_with_the_newest_first(desk):
    parameters.PAGE_SIZE.set(5, by=COMMAND_LINE)
    for number in range(6):
        texts.text(f"Zpráva {number}")
    first, second = (words(desk.get(f"{desk.url}?page={page}").find_class("written")) for page in (1, 2))
    assert first == [f"Zpráva {number}" for number in (5, 4, 3, 2, 1)]
    assert (second[0], second[-1]) == ("Zpráva 0", "Hoří stodola")


@pytest.mark.parametrize(
    ("text", "parts"),
    [("  \n", 0), ("ř" * 160, 1), ("ř" * 161, 2), ("€" * 81, 2), ("я" * 70, 1), ("я" * 135, 3)],
)
def test_parts_are_counted_as_they_will_be_sent(desk, text, parts):
    assert desk.post("/chat/count/", text=text).json() == {"parts": parts}


def test_an_empty_text_is_refused(desk):
    assert desk.post(f"/contacts/{desk.contact.pk}/send/", text=" \n").status_code == 409
    assert texts.outgoing(author=desk.user) == []


def test_only_the_holder_gets_a_composer_and_may_send(desk, browse, supervisor):
    client = browse(supervisor)
    assert "Only desk writes in this chat." in client.get(desk.url).text
    assert 'id="compose"' not in client.get(desk.url).text
    assert client.post(f"/contacts/{desk.contact.pk}/send/", {"text": "Haló"}).status_code == 409


def test_templates_follow_the_unsaved_form(desk):
    def offered(**typed):
        return words(html.fromstring(desk.post(f"{desk.url}templates/", **typed).text).xpath("//li"))

    general = offered(place="<Telč>")
    assert any("<Telč>" in line for line in general)
    assert set(general) < set(offered(place="<Telč>", type=IncidentType.objects.get(code="fire").pk))
    assert offered(place="<Telč>", language="en") != general


def test_the_phone_list_is_the_users_regions_and_the_countrys(desk):
    for name, region in [("Plynárny", ""), ("Starosta", "CZ063"), ("Metro", "CZ010")]:
        PhoneEntry.objects.create(name=name, number="+420601000900", region=region)
    assert desk.get("/chat/phones/").xpath("//@data-insert") == [
        "Plynárny: +420601000900",
        "Starosta: +420601000900",
    ]


def test_the_map_opens_on_what_was_measured_and_the_registered_address_is_taken_first(desk):
    desk.locate("register", 49.3961, 15.5912)
    desk.locate("network", 49.185, 15.45, AROUND_TELC)
    panel = desk.get().get_element_by_id("console-location")
    marks = json.loads(panel.get("data-marks"))
    assert max(marks, key=lambda mark: mark["weight"])["area"]["coordinates"][0][0] == [15.43, 49.17]
    assert "stodola" not in panel.get("data-marks")
    assert panel.xpath(".//*[@data-key='Alt+M']/@data-position") == ["49.39610, 15.59120"]


def test_the_search_keeps_to_the_callers_area_until_it_is_widened(desk):
    def found(query):
        return words(desk.get(f"{desk.url}places/?{query}").xpath("//li"))

    for region, district in (("CZ053", "Svitavy"), ("CZ063", "Třebíč")):
        Incident.objects.update(region=region)
        assert found("words=opatov")[0] == f"Opatov ({district})"
    desk.locate("network", 49.185, 15.45, AROUND_TELC)
    assert found("words=telc") == ["Telč (Jihlava)", "Search the whole country …"]
    assert found("words=brno") == ["No such place in the caller’s area.", "Search the whole country …"]
    assert found("words=brno&everywhere=yes")[0].endswith("outside the caller’s area")
    assert found("words=telc&everywhere=yes")[0] == "Telč (Jihlava)"


def test_the_caller_is_shown_with_both_numbers_and_everyone_registered(desk):
    jan = {"given_name": "Jan", "addresses": [{"text": "Krátká 1"}, {"text": "Dlouhá 2"}]}
    eva = {"given_name": "Eva", "disabilities": ["hearing"], "revised_at": "2026-01-01"}
    persons = register.read_answer(json.dumps({"persons": [jan, eva]}).encode())
    routing.take_register_answers([lookups.RegisterAnswer(desk.contact.pk, Lookup.FOUND, persons)])
    panel = desk.get().get_element_by_id("console-caller")
    assert words(panel.xpath("header")) == [f"{texts.PHONE} → 112 · o2"]
    assert panel.xpath("header/*[@role='img']/@aria-label") == ["Text"]
    assert [words(person) for person in panel.xpath("details")] == [
        ["Eva hearing impairment"],
        ["Jan", "⌂ Krátká 1", "⌂ Dlouhá 2"],
    ]
    assert [each.get("open") is not None for each in panel.xpath("details")] == [True, False]


def test_a_text_shows_its_times_and_its_delivery_in_the_chat_and_on_the_timeline(desk):
    texts.submit("o2", "1")
    texts.arrive(pdus.deliver("id:1 stat:DELIVRD", esm=4))
    desk.post(f"/contacts/{desk.contact.pk}/send/", text="Jedeme")
    texts.submit("o2", "2")
    page, stamp = desk.get(), r"\S.* \d\d:\d\d:\d\d"
    assert words(page.find_class("delivery")) == ["sent", "delivered"]
    reply, confirmation, first = page.xpath("//*[@id='messages']//small/@title")
    assert re.fullmatch(f"Sent {stamp}\nDelivered —", reply)
    assert re.fullmatch(f"Sent {stamp}\nDelivered {stamp}", confirmation)
    assert re.fullmatch(f"Received {stamp}", first)
    lines = words(page.xpath("//*[@id='console-timeline']//li/span"))
    assert sum(bool(re.search(r"\(Delivered: \d\d:\d\d:\d\d\)$", line)) for line in lines) == 1


def test_the_queue_offers_a_waiting_text_no_button_unless_it_may_be_taken_by_hand(desk):
    take = f"//*[@id='work-{texts.work_of(texts.text(number=texts.phone(2))).pk}']/button"
    assert not desk.get("/").xpath(take)
    desk_parameters.TAKE_BY_HAND.set(True, by=COMMAND_LINE)
    assert desk.get("/").xpath(take)


def test_the_sound_of_an_offered_text_is_the_regions_choice(browse):
    client = browse(texts.seated("anna"))
    texts.text()
    assert 'data-sound="offer"' in client.get("/").text
    desk_parameters.OFFER_SOUND.set(False, "CZ063", by=COMMAND_LINE)
    assert 'data-sound="offer"' not in client.get("/").text


@pytest.mark.parametrize("replies", [False, True])
def test_a_text_that_opens_by_itself_and_gets_no_reply_is_an_alarm(browse, wait, replies):
    client, contact = browse(texts.seated("anna")), texts.text()
    assert "data-auto-answer" not in client.get("/").text
    desk_parameters.AUTO_ANSWER.set(True, "CZ063", by=COMMAND_LINE)
    client.post(*html.fromstring(client.get("/").text).xpath("//*[@data-auto-answer]/@hx-post"))
    if replies:
        client.post(f"/contacts/{contact.pk}/send/", {"text": "Kde?"})
        texts.submit("o2", "1")
    wait(61)
    assert texts.alarms() == (set() if replies else {"console.unanswered"})


def test_an_incident_whose_chat_has_moved_on_is_not_related_by_number(desk):
    desk.save(description="Hoří")
    other = incidents.open_incident("manual", incidents.Details(number=texts.PHONE), desk.user)
    desk.post(f"/work/{texts.work_of(desk.contact).pk}/move/", incident=other.pk)
    hers = f"/incidents/{other.pk}/"
    related = "//*[@id='console-related']//a/@href"
    assert (desk.get().xpath(related), desk.get(hers).xpath(related)) == ([hers], [])


def test_a_chat_joins_the_numbers_earlier_incident(desk):
    incidents.update(desk.incident, incidents.Details(description="Hoří", number=texts.PHONE), 1, desk.user)
    desk.post(f"/contacts/{desk.contact.pk}/end/", seen=1)
    again = texts.work_of(texts.chat(desk.user, "Šíří se to"))
    [join] = desk.get(f"/incidents/{desks.incident_of(again).pk}/").xpath("//button[@name='incident']")
    assert desk.post(join.get("hx-post"), incident=join.get("value"))["HX-Redirect"] == desk.url
    assert {"Hoří stodola", "Šíří se to"} <= set(words(desk.get().find_class("written")))


def test_an_incident_is_not_closed_over_an_unread_text_or_a_colleagues_chat(desk, browse, supervisor):
    refusal = browse(supervisor).post(f"{desk.url}close/", {"outcome": "cancelled"})
    assert "is still open" in refusal.text
    texts.text("Pomoc!")
    stale = desk.post(f"{desk.url}close/", outcome="cancelled", seen=f"{desk.contact.pk}:1")
    assert (stale.status_code, texts.fresh(desk.incident).closed_at) == (409, None)


def test_a_malicious_number_is_warned_counted_blacklisted_and_coloured(desk):
    desk.post(f"/contacts/{desk.contact.pk}/warn/")
    assert len(texts.outgoing(purpose="warning")) == 1
    assert desk.close("malicious")["HX-Redirect"] == "/blacklists/"
    assert words(desk.get("/blacklists/").xpath("//tbody/tr[1]/td"))[:3] == [texts.PHONE, "0", "1"]
    entry = {"number": "601 000 001", "channel": "sms", "days": "2"}
    assert "does not allow" in desk.post("/blacklists/", level=2, **entry).text
    assert (
        "malicious on this channel" in desk.post("/blacklists/", level=1, **entry | {"channel": "call"}).text
    )
    assert desk.post("/blacklists/", level=1, **entry).status_code == 302
    page = desk.get()
    assert words(page.find_class("level-1")) == [texts.PHONE]
    assert "malicious calls 0, malicious texts 1" in page.get_element_by_id("console-ending").text_content()
    desk.post(f"/blacklists/{BlacklistEntry.objects.get().pk}/lift/")
    assert not desk.get().find_class("level-1")
    BlacklistEntry.objects.create(number=texts.PHONE, channel="call", level=2, added_at=desk.contact.began_at)
    assert words(desk.get().find_class("level-2")) == [texts.PHONE]


def test_the_list_of_calls_and_texts_shows_no_content(desk):
    listed = desk.get("/contacts/?channel=sms&number=601000001").get_element_by_id("contacts").text_content()
    assert (texts.PHONE in listed, "outgoing: waiting to be sent" in listed) == (True, True)
    assert "stodola" not in listed
    assert texts.PHONE not in desk.get("/contacts/?channel=call").get_element_by_id("contacts").text_content()
    ecall = Contact.objects.create(channel="call", number=texts.phone(2), is_ecall=True)
    assert desk.get("/contacts/?is_ecall=on").xpath("//tbody/tr/@id") == [f"contact-{ecall.pk}"]


@pytest.mark.parametrize("url", ["/incidents/", "/contacts/"])
def test_a_wrong_filter_says_so_beside_its_field(desk, url):
    page = desk.get(f"{url}?since=31.31.&until=0001-01-01&page=x&text=%00&number=%00")
    assert {"id_since_error", "id_until_error"} <= set(page.xpath("//*[@class='errorlist']/@id"))


@pytest.mark.parametrize(
    ("url", "part", "most"),
    [
        ("/", "", 26),
        ("{incident}", "", 62),
        ("{incident}", "console-chat", 13),
        ("/frame/", "console-queue", 14),
        ("/incidents/", "", 24),
        ("/contacts/", "", 26),
    ],
)
def test_a_busy_page_asks_as_many_queries_however_much_there_is(
    desk, browse, django_assert_max_num_queries, url, part, most
):
    client, counts = browse(desk.user), set()
    for serial in range(2, 8):
        texts.text("Další")
        texts.text("Jiný", texts.phone(serial))
        incidents.open_incident("manual", incidents.Details(), desk.user)
        incidents.add_note(desk.incident, "Poznámka", desk.user)
        with django_assert_max_num_queries(most) as queries:
            client.get(url.format(incident=desk.url), headers={"X-Live": part} if part else {})
        counts.add(len(queries))
    assert len(counts) == 1
