import feedparser
import pytest
import shapely
from lxml import etree

from kopis.centre.cap import composing
from kopis.centre.cap.actions import publishing
from kopis.centre.cap.models import Publication
from kopis.centre.cap.parameters import PUBLIC_FEED
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import Alarm
from kopis.centre.warning import actions as warnings
from kopis.centre.warning.request import Request
from tests.support.outside import sample

TELC, JIHLAVA, BRNO = (15.4528, 49.1842), (15.5912, 49.3961), (16.6068, 49.1951)


@pytest.fixture
def warn(sirens):
    def send(*names, follows=None, by=COMMAND_LINE, **request):
        chosen = Request(**{"preset": "general-warning", **request}, devices=[sirens[name] for name in names])
        return warnings.send(chosen, by, follows=follows)

    return send


def published():
    while publishing.publish_next():
        pass
    return [etree.fromstring(each.body.encode()) for each in Publication.objects.order_by("id") if each.body]


def texts(message, name):
    return [element.text for element in message.iter(f"{{*}}{name}")]


def kinds():
    return [message.findtext("{*}msgType") for message in published()]


def covers(message, *points):
    rings = [
        [[*map(float, pair.split(","))][::-1] for pair in ring.split()] for ring in texts(message, "polygon")
    ]
    return [any(shapely.Polygon(ring).contains(shapely.Point(point)) for ring in rings) for point in points]


def test_a_warning_its_update_and_its_end_are_one_valid_chain(warn, dispatcher):
    first = warn("Telč", preset="chemical-accident")
    second = warn(
        "Telč", "Jihlava", follows=first, headline="Únik <čpavku>", instruction="Odejděte na sever."
    )
    warnings.end(second, dispatcher)

    alert, update, cancel = messages = published()
    assert kinds() == ["Alert", "Update", "Cancel"]
    names = [
        ",".join(each.findtext(f"{{*}}{name}") for name in ("sender", "identifier", "sent"))
        for each in messages
    ]
    assert [texts(each, "references") for each in messages] == [[], names[:1], [" ".join(names[:2])]]
    assert texts(alert, "status") == ["Actual"]
    assert texts(alert, "language") == ["cs", "en-GB"]
    assert texts(alert, "event") == ["Chemická havárie", "Chemical accident"]
    assert texts(alert, "category") == ["CBRNE"] * 2
    assert texts(update, "headline")[0] == "Únik <čpavku>"
    assert all(text.endswith("Odejděte na sever.") for text in texts(update, "instruction"))
    assert texts(cancel, "responseType") == ["AllClear"] * 2
    assert (covers(alert, TELC, JIHLAVA), covers(update, TELC, JIHLAVA)) == ([True, False], [True, True])
    schema = etree.XMLSchema(etree.parse(sample("cap/CAP-v1.2.xsd")))
    for message in messages:
        schema.assertValid(message)


def test_an_update_for_a_part_does_not_lift_the_rest(warn):
    warn("Telč", follows=warn("Telč", "Jihlava"), preset="flood-wave")
    assert kinds() == ["Alert", "Alert", "Update"]
    _first, second, rest = published()
    assert (covers(second, TELC, JIHLAVA), covers(rest, TELC, JIHLAVA)) == ([True, False], [False, True])


def test_an_end_for_one_town_is_an_all_clear_there_alone(warn, dispatcher):
    warning = warn(area=shapely.box(15, 49, 16, 49.6).__geo_interface__)
    warn("Telč", preset="end-of-warning", follows=warning)
    warning.refresh_from_db()
    assert (warning.is_in_force, warning.where) == (True, "Jihlava (Jihlava)")
    warnings.end(warning, dispatcher)
    _alert, update, cancel = published()
    assert kinds() == ["Alert", "Update", "Cancel"]
    near_telc, near_jihlava = (15.1, 49.05), (15.9, 49.55)
    said = [
        (info.findtext("{*}responseType"), covers(info, TELC, near_telc, JIHLAVA, near_jihlava))
        for message in (update, cancel)
        for info in message.findall("{*}info")[::2]
    ]
    south, north = [True, True, False, False], [False, False, True, True]
    assert said == [("Shelter", north), ("AllClear", south), ("AllClear", north)]
    etree.XMLSchema(etree.parse(sample("cap/CAP-v1.2.xsd"))).assertValid(update)


def test_no_all_clear_is_given_where_another_warning_is_in_force(warn, dispatcher):
    flood = warn("Telč", preset="flood-wave")
    warn("Telč", preset="chemical-accident")
    ending = warnings.end(flood, dispatcher)
    assert list(ending.deliveries.values_list("state", "reason")) == [("cancelled", "warned")]
    assert (kinds(), texts(published()[2], "responseType")) == (["Alert", "Alert", "Cancel"], ["Monitor"] * 2)


def test_a_stop_cancels_without_an_all_clear(warn, dispatcher):
    warnings.stop(warn("Telč"), dispatcher)
    assert (kinds(), texts(published()[1], "responseType")) == (["Alert", "Cancel"], ["Monitor"] * 2)


def test_the_end_of_a_replaced_warning_leaves_its_successor_in_force(warn, dispatcher):
    warn("Telč", "Jihlava", follows=(first := warn("Telč")))
    warnings.end(first, dispatcher)
    assert kinds() == ["Alert", "Update"]


def test_what_warns_nobody_is_not_published(warn, dispatcher):
    warn("Telč", preset="siren-test")
    warn("Telč", preset="fire-alarm")
    warnings.draft(Request(preset="general-warning"), dispatcher)
    assert warn("Telč", "Jihlava", by=dispatcher).state == "awaiting-approval"
    assert published() == []


def test_a_drills_messages_are_marked_exercise(warn, settings):
    settings.KOPIS = settings.KOPIS.model_copy(update={"mode": "drill"})
    warn("Telč")
    assert texts(*published(), "status") == ["Exercise"]


def test_the_area_is_cut_to_the_authors_territory(warn, dispatcher, supervisor):
    warnings.approve(warn(area=shapely.box(12, 48, 19, 51).__geo_interface__, by=dispatcher), supervisor)
    assert covers(*published(), TELC, (15.88, 49.21), BRNO) == [True, True, False]


def test_a_hole_stays_out_and_a_long_outline_is_shortened(warn):
    ring = shapely.Point(TELC).buffer(0.5, quad_segs=2000) - shapely.Point(JIHLAVA).buffer(0.05)
    warn(area=ring.__geo_interface__)
    [message] = published()
    assert covers(message, TELC, (15.95, 49.1842), JIHLAVA) == [True, True, False]
    assert len(" ".join(texts(message, "polygon")).split()) < 2100


def test_a_failure_here_stops_no_siren_and_no_later_message(warn, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(composing, "area_of", None)
        assert (warn("Telč").state, published()) == ("sending", [])
    assert Alarm.objects.filter(kind="cap.not_published").exists()
    warn("Jihlava")
    assert kinds() == ["Alert"]


def test_the_feed_is_private_until_it_is_made_public(warn, client, bearer, dispatcher):
    warn("Telč", headline="Povodeň & vítr")
    published()
    assert client.get("/api/v1/cap/feed").status_code == 401
    [entry] = feedparser.parse(client.get("/api/v1/cap/feed", headers=bearer(dispatcher)).content).entries
    assert client.get(entry.links[0].href).status_code == 401

    PUBLIC_FEED.set(True, by=COMMAND_LINE)
    answer = client.get("/api/v1/cap/feed")
    feed = feedparser.parse(answer.content)
    assert (feed.version, feed.bozo, feed.entries[0].title) == ("atom10", False, "Povodeň & vítr")
    assert client.get(entry.links[0].href).text == Publication.objects.get().body
    assert client.get("/api/v1/cap/feed", headers={"If-None-Match": answer["ETag"]}).status_code == 304
