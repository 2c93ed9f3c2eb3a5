from django.urls import include, path
from django.utils.translation import gettext_lazy as _

from kopis.centre.administration.lists import LISTINGS
from kopis.centre.administration.views import (
    accounts,
    lists,
    login,
    own_account,
    parameters,
    setup,  # noqa: F401
    single_sign_on,
)
from kopis.centre.web import frame

frame.menu(frame.Section.ADMINISTRATION, "parameters", _("Parameters"), "parameter.manage", 10)
for _listing in LISTINGS:
    frame.menu(
        frame.Section.ADMINISTRATION, f"administration-{_listing.slug}", _listing.title, _listing.right, 20
    )

_account = [
    path("disable/", accounts.disable, name="account-disable"),
    path("unlock/", accounts.unlock, name="account-unlock"),
    path("password/", accounts.reset_password, name="account-reset-password"),
    path("second-factor/", accounts.reset_second_factor, name="account-reset-second-factor"),
    path("second-factor/required/", accounts.require_second_factor, name="account-require-second-factor"),
    path("tokens/add/", accounts.add_token, name="account-add-token"),
    path("tokens/revoke/", accounts.revoke_tokens, name="account-revoke-tokens"),
]

urlpatterns = [
    path("login/", login.ask_for_password, name="login"),
    path("login/code/", login.ask_for_code, name="login-code"),
    path("login/provider/", single_sign_on.begin, name="login-provider"),
    path("login/return/", single_sign_on.come_back, name="login-return"),
    path("account/password/", own_account.password, name="own-password"),
    path("account/languages/", own_account.own_languages, name="own-languages"),
    path("account/second-factor/", own_account.own_second_factor, name="own-second-factor"),
    path("administration/parameters/", parameters.edit, name="parameters"),
    path("administration/accounts/<int:user_id>/", include(_account)),
    path("administration/", include([route for listing in LISTINGS for route in lists.routes_of(listing)])),
]
