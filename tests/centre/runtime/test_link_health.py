from kopis.centre.core.models import Alarm
from kopis.centre.runtime import link_health
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.models import Link


def test_a_link_is_an_alarm_while_it_is_down_and_keeps_its_last_sign_of_life():
    link, seen = LinkHealth("SMS o2"), []
    for is_up, detail in [(True, ""), (False, "refused"), (False, "timed out"), (True, "")]:
        link.report(is_up, detail)
        link_health._store([link])
        seen.append([str(alarm) for alarm in Alarm.objects.filter(cleared_at=None)])
        assert Link.objects.get().alive_at == link.alive_at
    assert seen == [[], ["SMS o2 is down: refused"], ["SMS o2 is down: timed out"], []]


def test_links_that_have_no_news_stay_fresh_at_the_cost_of_one_write(wait, django_assert_max_num_queries):
    links = [LinkHealth(f"POCSAG {number}") for number in range(20)]
    for link in links:
        link.report(True)
    link_health._store(links)
    wait(60)
    with django_assert_max_num_queries(4):  # with the savepoint and its release
        link_health._store(links)
    assert {row.state for row in Link.objects.all()} == {Link.State.UP}
