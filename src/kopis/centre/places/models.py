from django.db import models


class Area(models.Model):
    """A region, by its NUTS 3 code, or a district, by its LAU code."""

    class Kind(models.TextChoices):
        REGION = "region"
        DISTRICT = "district"

    code = models.CharField(max_length=12, primary_key=True)
    kind = models.CharField(max_length=12, choices=Kind)
    name = models.CharField(max_length=100)
    region = models.CharField(max_length=5)
    border = models.BinaryField(help_text="WKB, in WGS 84")
    approximate = models.BooleanField()

    def __str__(self) -> str:
        return self.name


class Place(models.Model):
    """A town, village or quarter."""

    name = models.CharField(max_length=100)
    folded_name = models.CharField(max_length=100, db_index=True)
    district = models.ForeignKey(Area, models.PROTECT)
    latitude = models.FloatField()
    longitude = models.FloatField()
    population = models.PositiveIntegerField()

    def __str__(self) -> str:
        """Always with the district: many places share a name."""
        return f"{self.name} ({self.district})"
