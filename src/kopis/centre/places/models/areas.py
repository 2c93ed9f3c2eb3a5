from django.db import models


class Area(models.Model):
    """A region by its NUTS 3 code, a district by its LAU code, an ORP by its CISORP code, or a municipality.

    Regions and districts are always there, if only `approximate`. The others come with an import, and
    their `region` and `district` are empty unless the file or the code tells them.
    """

    class Kind(models.TextChoices):
        REGION = "region"
        DISTRICT = "district"
        ORP = "orp"
        MUNICIPALITY = "municipality"

    code = models.CharField(max_length=12, primary_key=True)
    kind = models.CharField(max_length=12, choices=Kind)
    name = models.CharField(max_length=100)
    region = models.CharField(max_length=5)
    district = models.CharField(max_length=12)
    approximate = models.BooleanField()
    population = models.PositiveIntegerField(null=True)
    west = models.FloatField()
    south = models.FloatField()
    east = models.FloatField()
    north = models.FloatField()
    # Some point inside it.
    latitude = models.FloatField()
    longitude = models.FloatField()
    digest = models.CharField(max_length=32)
    outline = models.BinaryField(help_text="WKB, in WGS 84, simplified for the map")
    border = models.BinaryField(help_text="WKB, in WGS 84")

    def __str__(self) -> str:
        return self.name


class Place(models.Model):
    """A town, village or quarter of the gazetteer."""

    name = models.CharField(max_length=100)
    folded_name = models.CharField(max_length=100, db_index=True)
    district = models.ForeignKey(Area, models.PROTECT)
    latitude = models.FloatField()
    longitude = models.FloatField()
    population = models.PositiveIntegerField()

    def __str__(self) -> str:
        """Always with the district: many places share a name."""
        return f"{self.name} ({self.district})"


class Municipality(models.Model):
    """What a table of population says of one. It needs no border."""

    NO_CODE = "000000"
    """Of a small centre's own village, if the gazetteer lacks it."""

    code = models.CharField(max_length=6, primary_key=True)
    name = models.CharField(max_length=100)
    district = models.CharField(max_length=12)
    orp = models.CharField(max_length=4)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    population = models.PositiveIntegerField(null=True)

    def __str__(self) -> str:
        return self.name


class PresumedPlace(models.Model):
    """A place of the gazetteer that counts as a municipality's while no border says whose it is."""

    place = models.CharField(max_length=200, primary_key=True, help_text="with its district")
    municipality = models.CharField(max_length=6)
    latitude = models.FloatField()
    longitude = models.FloatField()

    def __str__(self) -> str:
        return self.place


class Addresses(models.Model):
    """One municipality's addresses, packed as `houses` describes. A `Directory` puts them in force."""

    stored_at = models.DateTimeField(auto_now_add=True)
    streets = models.JSONField()
    labels = models.JSONField()
    cells = models.BinaryField()
    houses = models.BinaryField()

    def __str__(self) -> str:
        return f"addresses {self.pk}"


class Directory(models.Model):
    """Small, so that an import of the whole country takes effect in one short transaction."""

    municipality = models.CharField(max_length=6, primary_key=True)
    name = models.CharField(max_length=100)
    count = models.PositiveIntegerField()
    addresses = models.ForeignKey(Addresses, models.DO_NOTHING, related_name="+")

    def __str__(self) -> str:
        return self.name


class Revision(models.Model):
    """One row. Every import gives it a new token, by which each process knows to read the places again."""

    token = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.token
