"""The database itself keeps an entry as it was written (articles 109c and 110c)."""

from typing import Any

from django.db import migrations

_IS_KEPT = "(SELECT purged_at FROM radio_logs_book WHERE id = OLD.book_id) IS NULL"
_REFUSAL = "an entry of a radio log stays as it was written"

_GUARDS = {
    "sqlite": [
        f"CREATE TRIGGER radio_entry_unchanged BEFORE UPDATE ON radio_logs_entry BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END",
        f"CREATE TRIGGER radio_entry_kept BEFORE DELETE ON radio_logs_entry WHEN {_IS_KEPT} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END",
    ],
    "postgresql": [
        f"""CREATE FUNCTION radio_entry_stays() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF TG_OP = 'UPDATE' OR {_IS_KEPT} THEN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END IF;
            RETURN OLD;
        END $$""",
        "CREATE TRIGGER radio_entry_stays BEFORE UPDATE OR DELETE ON radio_logs_entry FOR EACH ROW EXECUTE FUNCTION radio_entry_stays()",
    ],
}


def guard(apps: Any, editor: Any) -> None:
    for statement in _GUARDS[editor.connection.vendor]:
        editor.execute(statement, None)


class Migration(migrations.Migration):
    dependencies = [("radio_logs", "0001_initial")]
    operations = [migrations.RunPython(guard)]
