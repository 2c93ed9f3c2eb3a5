"""Django's settings, as far as they are the same everywhere. `boot` adds what comes from `kopis.toml`."""

from datetime import timedelta

from csp.constants import NONE, SELF

from kopis.centre.config import Config

KOPIS = Config()
JOURNAL_KEY = ""
LOCK_ORDER_IS_FATAL = False  # tests set it
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "kopis.centre.core",
    "kopis.centre.runtime",
    "kopis.centre.web",
    "kopis.centre.imports",
    "kopis.centre.places",
    "kopis.centre.units",
    "kopis.centre.incidents",
    "kopis.centre.approvals",
    "kopis.centre.callers",
    "kopis.centre.proposals",
    "kopis.centre.zones",
    "kopis.centre.desks",
    "kopis.centre.sms",
    "kopis.centre.calls",
    "kopis.centre.radio",
    "kopis.centre.telephone",
    "kopis.centre.messaging",
    "kopis.centre.residents",
    "kopis.centre.warning",
    "kopis.centre.railway",
    "kopis.centre.cap",
    "kopis.centre.callout",
    "kopis.centre.departures",
    "kopis.centre.incident_reports",
    "kopis.centre.shifts",
    "kopis.centre.radio_logs",
    "kopis.centre.radio_nets",
    "kopis.centre.radio_office",
    "kopis.centre.coverage",
    "kopis.centre.reports",
    "kopis.centre.administration",
    "kopis.centre.operations",
    "kopis.centre.officials",
    "kopis.centre.triggers",
    "kopis.centre.public",
    "kopis.centre.setup",
    "kopis.centre.console",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "js_lib_leaflet",
    "ninja",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "kopis.centre.db.memo.middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "kopis.centre.web.pages.LanguageMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "kopis.centre.web.pages.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "kopis.centre.site.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "kopis.centre.web.pages.frame",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.l10n",
                "django.templatetags.static",
                "kopis.centre.web.templatetags.kopis",
            ],
        },
    }
]

FORM_RENDERER = "kopis.centre.web.forms.Renderer"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0  # browsers ask again, so an upgrade never mixes old scripts with new pages

LANGUAGE_CODE = "cs"
LANGUAGES = [("cs", "Čeština"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 86400
TIME_ZONE = "Europe/Prague"

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
CSRF_FAILURE_VIEW = "kopis.centre.web.pages.refuse_stale_form"
LOGIN_URL = LOGOUT_REDIRECT_URL = "/login/"
LOGIN_REDIRECT_URL = "/"

# By name and address together, so that a stranger can't lock a dispatcher out of their own desk.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "web/locked_out.html"
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
OTP_TOTP_ISSUER = "Kopis"
OTP_TOTP_SYNC = False  # a code that was typed late would be learnt as a slow clock

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:"],
        "media-src": [SELF, "blob:"],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # a warning's form names each of the country's sirens
ROADS_SECONDS = 1.0  # a page then shows distances by air, until the roads have answered
