from django.db import models

from kopis.centre.core.models import Located


class StatusCode(Located):
    """What a status means in one region, where that is not what annex 5 says."""

    code = models.CharField(max_length=4)
    radio_kind = models.CharField(max_length=10, blank=True, help_text="empty for every kind")
    activity = models.CharField(max_length=20)

    class Meta:
        ordering = ["region", "code", "radio_kind"]
        constraints = [
            models.UniqueConstraint(fields=["region", "code", "radio_kind"], name="one_status_code")
        ]

    def __str__(self) -> str:
        return self.code
