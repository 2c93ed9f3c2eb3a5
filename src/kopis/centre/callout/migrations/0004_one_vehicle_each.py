from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce


def fill(apps: Apps, schema_editor: object) -> None:
    call_out: Any = apps.get_model("callout", "CallOut")
    own = apps.get_model("incidents", "Assignment").objects.filter(pk=OuterRef("assignment"))
    call_out.objects.update(
        incident=Subquery(own.values("incident")),
        unit=Subquery(own.values("unit")),
        ended_at=Coalesce("turned_out_at", Subquery(own.values("released_at"))),
    )
    link = call_out.assignments.through
    pairs = call_out.objects.values_list("pk", "assignment")
    link.objects.bulk_create(
        (link(callout_id=key, assignment_id=trip) for key, trip in pairs), batch_size=500
    )
    turned_out = call_out.objects.filter(assignment=OuterRef("pk")).values("turned_out_at")
    own.model.objects.filter(left_at=None).update(left_at=Subquery(turned_out))


class Migration(migrations.Migration):
    dependencies = [("callout", "0003_for_many_vehicles"), ("incidents", "0008_every_trip_has_a_vehicle")]
    operations = [migrations.RunPython(fill)]
