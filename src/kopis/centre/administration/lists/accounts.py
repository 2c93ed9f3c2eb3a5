"""People and machines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from axes.models import AccessAttempt
from django import forms
from django.conf import settings
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from kopis.centre.administration.lists.listing import Listing, RowForm, badge
from kopis.centre.core import accounts
from kopis.centre.core.models import Role, Token, User
from kopis.centre.core.rights import PEOPLE
from kopis.centre.sms.languages import name_of
from kopis.centre.sms.models import Language
from kopis.centre.web.templatetags.kopis import stamp
from kopis.geo.gazetteer import REGIONS

_EVERYWHERE = "all"


@dataclass(frozen=True, slots=True)
class Account:
    user: User
    is_locked_out: bool
    has_second_factor: bool
    tokens: int

    def __str__(self) -> str:
        return self.user.username

    @property
    def is_person(self) -> bool:
        return self.user.role in PEOPLE

    @property
    def state(self) -> str:
        if not self.user.is_active:
            return badge(_("disabled"))
        return badge(_("locked out"), "warn") if self.is_locked_out else str(_("active"))


def languages_field() -> forms.MultipleChoiceField:
    """Those of the templates."""
    return forms.MultipleChoiceField(
        label=_("Languages for helping colleagues"),
        choices=[
            (code, name_of(code))
            for code in Language.objects.exclude(code="cs").values_list("code", flat=True)
        ],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class _AccountForm(RowForm[Account]):
    fixed = ("name",)

    name = forms.CharField(label=_("User name"), max_length=150, validators=[UnicodeUsernameValidator()])

    def adapt(self) -> None:
        roles = [
            (role.value, role.label)
            for role in Role
            if (role != Role.ADMIN or self.by.role == Role.ADMIN)
            and (not self.row or self.row.is_person == (role in PEOPLE))
        ]
        regions = [(code, REGIONS[code]) for code in self.by.regions]
        self.fields["role"] = forms.ChoiceField(label=_("Role"), choices=roles)
        self.fields["regions"] = forms.MultipleChoiceField(
            label=_("Territory"),
            choices=regions if self.by.territory else [(_EVERYWHERE, _("Whole country")), *regions],
            initial=[self.by.home_region],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        self.fields["municipalities"] = forms.CharField(
            label=_("Single municipalities"),
            help_text=_("RÚIAN codes, such as 586846."),
            max_length=5000,
            required=False,
        )
        if not self.row or self.row.is_person:
            self.fields["languages"] = languages_field()

    def values_of(self, row: Account) -> dict[str, Any]:
        codes = row.user.territory
        return {
            "name": row.user.username,
            "role": row.user.role,
            "languages": row.user.languages,
            "regions": [code for code in codes if code in REGIONS] if codes else [_EVERYWHERE],
            "municipalities": ", ".join(code for code in codes if code not in REGIONS),
        }

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if not self.row and User.objects.filter(username__iexact=name).exists():
            raise forms.ValidationError(_("This name is taken."))
        return name

    def clean_municipalities(self) -> list[str]:
        codes: list[str] = re.findall(r"[^\s,;]+", self.cleaned_data["municipalities"])
        for code in codes:
            if not re.fullmatch("[0-9]{6}", code):
                raise forms.ValidationError(_("“{code}” is not a code of six digits.").format(code=code[:20]))
            if self.by.territory and code not in self.by.territory:
                raise forms.ValidationError(_("{code} is not named in your own territory.").format(code=code))
        return codes

    def clean(self) -> None:
        """To the action no code means the whole country, so here that must be said aloud."""
        if "regions" in self.errors or "municipalities" in self.errors:
            return
        chosen = [*self.cleaned_data["regions"], *self.cleaned_data["municipalities"]]
        if not chosen or (_EVERYWHERE in chosen and len(chosen) > 1):
            self.add_error(
                "regions", _("Choose either the whole country, or some regions or municipalities.")
            )
        self.territory = [code for code in chosen if code != _EVERYWHERE]

    def save(self) -> str | None:
        name, role = self.cleaned_data["name"], self.cleaned_data["role"]
        languages = self.cleaned_data.get("languages", [])
        if self.row:
            accounts.change_access(self.row.user, role, self.territory, by=self.by)
            accounts.set_languages(self.row.user, languages, by=self.by)
            return None
        if role not in PEOPLE:
            return accounts.add_token(name, role, self.territory, by=self.by)
        password = accounts.made_up_password()
        user = accounts.add_user(name, role, self.territory, password, by=self.by)
        accounts.set_languages(user, languages, by=self.by)
        return password


class Accounts(Listing[Account]):
    slug, form, right, page = "accounts", _AccountForm, "account.manage", "account"
    title, adding = _("Accounts"), _("New account")
    headings = (
        _("User name"),
        _("Role"),
        _("Territory"),
        _("State"),
        _("Second factor"),
        _("Tokens"),
        _("Last login"),
    )

    def rows(self, user: User) -> Iterator[Account]:
        failures = AccessAttempt.objects.filter(
            failures_since_start__gte=settings.AXES_FAILURE_LIMIT,
            attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME,
        )
        locked = set(failures.values_list("username", flat=True))
        guarded = set(TOTPDevice.objects.filter(confirmed=True).values_list("user", flat=True))
        tokens = dict(Token.objects.values_list("user").annotate(Count("id")))
        for one in User.objects.order_by("-is_active", "username"):
            if accounts.is_in_charge_of(one, user):
                yield Account(one, one.username in locked, one.pk in guarded, tokens.get(one.pk, 0))

    def cells(self, row: Account) -> Sequence[object]:
        user, second_factor = row.user, _("yes") if row.has_second_factor else ""
        what = (user.username, user.get_role_display(), user.territory_name)
        return *what, row.state, second_factor, row.tokens or "", stamp(user.last_login)

    def key_of(self, row: Account) -> str:
        return str(row.user.pk)

    def may_add(self, user: User) -> bool:
        return True

    def may_change(self, row: Account, user: User) -> bool:
        return row.user != user

    def removal(self, row: Account) -> str:
        return ""
