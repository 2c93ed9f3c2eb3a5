from django.db import models

from kopis.centre.callers.models import Contact


class Routing(models.Model):
    """A conversation whose region is still to be decided (4.3.2.1).

    Each source's field is null while it is awaited, and then the region that it gave in time, or empty.
    """

    contact = models.OneToOneField(Contact, models.CASCADE, primary_key=True)
    started_at = models.DateTimeField()
    due_at = models.DateTimeField(db_index=True)
    network = models.CharField(max_length=5, null=True)  # noqa: DJ001
    register = models.CharField(max_length=5, null=True)  # noqa: DJ001
    aml = models.CharField(max_length=5, null=True)  # noqa: DJ001

    class Meta:
        db_table = "callers_routing"

    def __str__(self) -> str:
        return str(self.pk)
