"""Django OAuth Toolkit as a provider of identity. Its OAuthLib and JWCrypto share no code with Authlib.

It logs everybody in as the person of the file `claims.json`.
"""

import json
import sys
from contextlib import contextmanager
from pathlib import Path

from tests.support.commands import free_port
from tests.support.engines import Program, _takes_tcp

CLIENT, SECRET = "kopis", "made-up"


class Provider:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.issuer = f"http://127.0.0.1:{self.port}"

    def says(self, **claims):
        (self.folder / "claims.json").write_text(json.dumps(claims))

    @contextmanager
    def running(self, centre_url):
        command = [sys.executable, "-m", __name__, self.folder, self.port, centre_url]
        with Program(command, self.folder / "provider.log", lambda: _takes_tcp(self.port)):
            yield


def _claims():
    return json.loads((Path(sys.argv[1]) / "claims.json").read_text())


def logging_in(get_response):
    from django.contrib.auth.models import User

    def middleware(request):
        request.user = User.objects.get()
        return get_response(request)

    return middleware


def _serve(folder, port, centre_url):
    import django
    from django.conf import settings
    from django.core.management import call_command
    from jwcrypto.jwk import JWK

    key = JWK.generate(kty="RSA", size=2048).export_to_pem(private_key=True, password=None).decode()
    settings.configure(
        SECRET_KEY=SECRET,
        ALLOWED_HOSTS=["127.0.0.1"],
        ROOT_URLCONF="__main__",
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "oauth2_provider"],
        MIDDLEWARE=["__main__.logging_in"],
        PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/provider.sqlite3"}},
        OAUTH2_PROVIDER={
            "OIDC_ENABLED": True,
            "OIDC_RSA_PRIVATE_KEY": key,
            "SCOPES": {"openid": "", "profile": ""},
            "OAUTH2_VALIDATOR_CLASS": "__main__.Validator",
        },
    )
    django.setup()
    from django.contrib.auth.models import User
    from django.urls import include, path
    from oauth2_provider.models import Application
    from oauth2_provider.oauth2_validators import OAuth2Validator

    class Validator(OAuth2Validator):
        def get_id_token_dictionary(self, *arguments):
            claims, expires_at = super().get_id_token_dictionary(*arguments)
            return claims | _claims(), expires_at

    globals().update(Validator=Validator)
    globals().update(urlpatterns=[path("", include("oauth2_provider.urls"))])
    call_command("migrate", verbosity=0)
    User.objects.create(username="anybody")
    Application.objects.create(
        client_id=CLIENT,
        client_secret=SECRET,
        client_type="confidential",
        authorization_grant_type="authorization-code",
        redirect_uris=f"{centre_url}/login/return/",
        algorithm="RS256",
        skip_authorization=True,
    )
    call_command("runserver", f"127.0.0.1:{port}", "--noreload", "--skip-checks")


if __name__ == "__main__":
    _serve(*sys.argv[1:])
