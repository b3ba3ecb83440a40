"""Django settings. Everything that differs between installations comes from the environment."""

from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext

from msoc_review import environment
from msoc_review.core.garbage import collect_less_often

collect_less_often()
django_stubs_ext.monkeypatch()

PACKAGE_DIR = environment.PACKAGE_DIR
DATA_DIR = environment.data_dir()
FILES_DIR = environment.files_dir(DATA_DIR)
PORT = environment.port()
SITE_URL = environment.site_url(default=f"http://127.0.0.1:{PORT}")
# The office that signs the letters.
MONITOR_NAME = environment.text("MSOC_MONITOR_NAME", default="Office of the Market Monitor")

SECRET_KEY = environment.secret_key(DATA_DIR)
_site = urlsplit(SITE_URL)
_site_host = _site.netloc.removesuffix(f":{_site.port}")
_local_hosts = ["127.0.0.1", "localhost"]
ALLOWED_HOSTS = [_site_host, *_local_hosts]  # With https, `core.hosts` keeps the others to /healthz.
CSRF_TRUSTED_ORIGINS = [SITE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _site.scheme == "https"
if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")  # TLS ends at the proxy.
    SECURE_SSL_REDIRECT, SECURE_SSL_HOST = True, _site.netloc
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
ACCOUNT_DEFAULT_HTTP_PROTOCOL = _site.scheme
# Any address but loopback means a proxy. Rate limits must see past it.
ALLAUTH_TRUSTED_PROXY_COUNT = 0 if _site_host in _local_hosts else 1

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "msoc_review.core",
    "msoc_review.accounts",
    "msoc_review.stack",
    "simulations",
    "offers",
]

MIDDLEWARE = [
    "msoc_review.core.hosts.only_the_sites_host",  # First, so that it covers redirects and static files.
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "msoc_review.accounts.two_factor.EnrolmentMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "msoc_review.core.middleware.private_responses",
]

ROOT_URLCONF = "msoc_review.urls"
WSGI_APPLICATION = "msoc_review.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [next(filter(Path.is_dir, [PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates"]))],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["msoc_review.core.templatetags.ui"],
        },
    }
]
FORM_RENDERER = "msoc_review.core.forms.FormRenderer"

DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Login rate limits live here. Every web process shares the database, with or without the broker.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

BROKER_SOCKET = environment.broker_socket(DATA_DIR)
CELERY_BROKER_URL = environment.broker_url(BROKER_SOCKET)

globals().update(environment.email(DATA_DIR))
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = environment.sender(default=f"msoc-review@{_site_host}")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "msoc_review.logs.DiscreetFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "WARNING", "handlers": []},
        "weasyprint": {"level": "ERROR"},  # Its warnings quote the text that it lays out.
        # Its warnings are the paths of 404s.
        "django.request": {"level": "ERROR"},
    },
}

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "msoc_review.accounts.adapter.InvitationOnlyAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"  # Accepting an invitation proves the address.
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
MFA_ADAPTER = "msoc_review.accounts.two_factor.Adapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True  # Nobody can sign up with another's address.
MFA_TOTP_ISSUER = "MSOC Review"
MFA_TOTP_TOLERANCE = 1
SESSION_COOKIE_AGE = 12 * 3600

LANGUAGE_CODE = "en-us"
USE_I18N = False
USE_TZ = True
TIME_ZONE = "America/New_York"  # The market's deadlines are Eastern.

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # A handful of files, so installations need no collectstatic step.
