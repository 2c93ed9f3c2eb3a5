from contextlib import suppress

from django.db import connection, connections, transaction
from django.http import HttpResponse

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import ParameterValue
from kopis.centre.db import memo
from kopis.centre.sms.parameters import ANSWER_SECONDS, PARTS_SECONDS


def change_on_another_node(seconds):
    ParameterValue.objects.bulk_create([ParameterValue(name=ANSWER_SECONDS.name, value=seconds)])


def test_a_transaction_reads_all_parameters_in_one_statement(django_assert_num_queries):
    with transaction.atomic(), django_assert_num_queries(1):
        assert ANSWER_SECONDS.get() == ANSWER_SECONDS.get("CZ063") == ANSWER_SECONDS.default
        assert PARTS_SECONDS.get() == PARTS_SECONDS.default


def test_a_transaction_sees_its_own_change_until_that_is_rolled_back():
    with transaction.atomic():
        assert ANSWER_SECONDS.get() == ANSWER_SECONDS.default
        with suppress(ZeroDivisionError), transaction.atomic():
            ANSWER_SECONDS.set(77, by=COMMAND_LINE)
            assert ANSWER_SECONDS.get() == 77
            raise ZeroDivisionError
        assert ANSWER_SECONDS.get() == ANSWER_SECONDS.default


def test_nothing_is_kept_past_the_end_of_a_transaction():
    other = connection.copy()
    try:
        other.memo[len] = "read before"
        other.set_autocommit(True)
        assert not other.memo
    finally:
        other.close()


def test_a_request_reads_them_once_and_the_next_one_afresh(monkeypatch, django_assert_num_queries):
    answer = memo.middleware(lambda request: HttpResponse(f"{ANSWER_SECONDS.get()} {ANSWER_SECONDS.get()}"))

    def ask():
        with monkeypatch.context() as outside, django_assert_num_queries(1):
            outside.setattr(connections["default"], "in_atomic_block", False)
            return answer(None).text

    assert ask() == f"{ANSWER_SECONDS.default} {ANSWER_SECONDS.default}"
    change_on_another_node(77)
    assert ask() == "77 77"
