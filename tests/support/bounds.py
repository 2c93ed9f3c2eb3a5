"""On SQLite every other writer, STOP among them, waits for a transaction. So none may grow with its input."""

from collections import Counter
from contextlib import contextmanager

from django.db import connection

MOST_STATEMENTS = 500


@contextmanager
def bounded_transactions():
    """For `locks.ending_with_each_action`. Gives the commonest statements of each action with too many."""
    statements, too_long, action = Counter(), [], None

    def count(execute, sql, *rest):
        nonlocal action
        savepoints = connection.savepoint_ids[connection.depth_of_actions :]
        if savepoints and not connection.is_rehearsing:
            if action != savepoints[0]:
                action = savepoints[0]
                statements.clear()
            statements[sql[:100]] += 1
            if statements.total() == MOST_STATEMENTS + 1:
                too_long.append(statements.most_common(3))
        return execute(sql, *rest)

    if connection.vendor != "sqlite":
        yield too_long
        return
    with connection.execute_wrapper(count):
        yield too_long
