from typing import TYPE_CHECKING, Self, TypeVar

from django.db import models

from kopis.centre.core.territory import Spot

if TYPE_CHECKING:
    from kopis.centre.core.actors import Actor

_Model = TypeVar("_Model", bound=models.Model, covariant=True)


def reached_by(user: "Actor") -> models.Q:
    """For one who has a territory."""
    regions = [*user.regions, ""] if user.regions else []
    return models.Q(region__in=regions) | models.Q(municipality__in=user.territory)


class LocatedQuerySet(models.QuerySet[_Model]):
    def within(self, user: "Actor") -> Self:
        """The rows for which `User.reaches` holds."""
        return self.filter(reached_by(user)) if user.territory else self


class Located(models.Model):
    """Anything that belongs to a territory."""

    region = models.CharField(max_length=5, blank=True)
    municipality = models.CharField(max_length=6, blank=True)

    objects = LocatedQuerySet.as_manager()

    class Meta:
        abstract = True

    @property
    def territory(self) -> list[Spot]:
        return [Spot(self.region, self.municipality)]
