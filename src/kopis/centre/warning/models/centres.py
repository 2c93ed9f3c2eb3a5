from django.db import models
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import Located, User
from kopis.centre.warning.models.devices import Group


class Centre(Located):
    """A warning centre (2.2). Its number travels in each of its messages on layer 2 (2.5.3.2)."""

    class Level(models.IntegerChoices):
        COUNTRY = 1, _("level I")
        REGION = 2, _("level II")
        LOCAL = 3, _("level III")

    number = models.PositiveSmallIntegerField(unique=True)
    name = models.CharField(max_length=100)
    level = models.PositiveSmallIntegerField(choices=Level)
    # A plant's centre reaches its planning zone, and not its operators' own territory (2.2.5.1).
    zone = models.ForeignKey(Group, models.PROTECT, null=True, related_name="+")
    needs_second_person = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name


class Operator(models.Model):
    """An account's seat at a centre, with the number that controllers log (2.5.3.3)."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    centre = models.ForeignKey(Centre, models.PROTECT, related_name="operators")
    number = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["centre", "number"], name="one_operator_number")]

    def __str__(self) -> str:
        return str(self.user)
