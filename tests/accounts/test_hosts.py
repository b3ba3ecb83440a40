"""Nothing about a login depends on the Host that a request names."""

import re

import pytest
from django.core import mail
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.urls import reverse

from msoc_review import environment
from msoc_review.accounts import notifications

PASSWORD = "a long and odd phrase"
STATIC = "/static/msoc/app.css"


@pytest.fixture
def site_at(settings, monkeypatch, db):
    def configure(url):
        monkeypatch.setenv("MSOC_SITE_URL", url)
        settings.SITE_URL = environment.site_url(default="")
        settings.ALLOWED_HOSTS = ["msoc.example.org", "[2001:db8::1]", "127.0.0.1", "localhost"]
        return Client()

    return configure


@pytest.mark.parametrize(
    ("url", "ours", "others"),
    [
        (
            "https://msoc.example.org",
            ["msoc.example.org", "msoc.example.org:443", "MSOC.Example.org", "msoc.example.org."],
            ["msoc.example.org:8443", "msoc.example.org:80", "localhost", "127.0.0.1:8000", "", "[:::]"],
        ),
        ("https://MSOC.example.org:443/", ["msoc.example.org", "msoc.example.org:443"], ["x.example.org"]),
        ("https://msoc.example.org:8443", ["msoc.example.org:8443"], ["msoc.example.org"]),
        (
            "https://[2001:DB8:0::1]",
            ["[2001:db8::1]", "[2001:0DB8:0:0::1]:443"],
            ["[2001:db8::1]:1", "[::1]"],
        ),
        ("http://msoc.example.org", ["msoc.example.org:8000", "localhost"], []),
    ],
)
def test_an_https_site_answers_to_its_own_host_and_port_alone(site_at, url, ours, others):
    client = site_at(url)
    for path in (reverse("account_login"), STATIC):
        statuses = {host: client.get(path, HTTP_HOST=host).status_code for host in ours + others}
        assert statuses == dict.fromkeys(ours, 200) | dict.fromkeys(others, 400)
    assert client.get("/healthz?only=database", HTTP_HOST="localhost:8000").status_code == 200


def test_the_log_says_which_host_was_expected(site_at, caplog):
    page = site_at("https://msoc.example.org").get("/", HTTP_HOST="localhost")
    assert page.text == "This site is at https://msoc.example.org\n"
    assert "'localhost', and MSOC_SITE_URL has 'msoc.example.org'" in caplog.text


@pytest.mark.parametrize("url", ["https://bücher.example", "https://under_score.example"])
def test_an_address_that_no_request_could_name_is_refused(site_at, url):
    with pytest.raises(ImproperlyConfigured, match="MSOC_SITE_URL"):
        site_at(url)


def test_failed_logins_share_one_count_whatever_the_host(world, site_at):
    client = site_at("http://msoc.example.org")
    world.owner.set_password(PASSWORD)
    world.owner.save()

    def log_in(password, host):
        data = {"login": world.owner.email, "password": password}
        return client.post(reverse("account_login"), data, HTTP_HOST=host)

    for port in range(8001, 8006):
        assert "Too many" not in log_in("wrong", f"msoc.example.org:{port}").text
    assert "Too many" in log_in(PASSWORD, "localhost").text


def test_every_link_has_the_sites_address(world, site_at):
    client = site_at("http://msoc.example.org")
    client.post(reverse("account_reset_password"), {"email": world.owner.email}, HTTP_HOST="localhost:81")
    client.force_login(world.admin)
    person = {"name": "New", "email": "new@test.example", "role": "reviewer"}
    page = client.post(reverse("user_new"), person, HTTP_HOST="localhost:81")
    notifications.notify([world.owner], "News", "/")
    notifications.send_waiting()
    assert "http://msoc.example.org/accounts/invitation/" in page.text
    origins = [re.findall(r"http://[^/]+", message.body) for message in mail.outbox]
    assert origins == [["http://msoc.example.org"]] * 3
