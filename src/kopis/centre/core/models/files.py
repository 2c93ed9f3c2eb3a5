from django.db import models


class KeyPrint(models.Model):
    """The fingerprint of a key file, by which a node knows that it has the cluster's keys."""

    name = models.CharField(max_length=40, primary_key=True)
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.name


class StoredFile(models.Model):
    name = models.CharField(max_length=200, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
