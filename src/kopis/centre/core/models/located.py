from typing import TYPE_CHECKING, Self, TypeVar

from django.db import models

from kopis.centre.core.territory import Spot

if TYPE_CHECKING:
    from kopis.centre.core.actors import Actor

_Model = TypeVar("_Model", bound=models.Model, covariant=True)


class LocatedQuerySet(models.QuerySet[_Model]):
    def within(self, user: "Actor") -> Self:
        """The rows for which `User.reaches` holds."""
        if not user.territory:
            return self
        regions = [*user.regions, ""] if user.regions else []
        return self.filter(models.Q(region__in=regions) | models.Q(municipality__in=user.territory))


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
