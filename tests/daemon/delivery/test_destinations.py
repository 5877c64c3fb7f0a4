"""Webhooks, S3 and folders, and settings that cannot work."""

import base64
import hashlib
import os
import shutil

import pytest

from scarwatch.daemon.delivery import folder
from scarwatch.daemon.delivery.readiness import idle_settings, require_secrets
from scarwatch.daemon.errors import ConfigError, DeliveryError
from scarwatch.state import ledger
from support.agencies import FROM_ENV, SECRET, agency
from support.outside import free_port
from support.servers import http_server


def test_a_webhooks_password_logs_in(send):
    with http_server(port := free_port()) as server:
        send(agency("a", f"http://m%40e@127.0.0.1:{port}/", f"password = {FROM_ENV}"))
    login = base64.b64encode(f"m@e:{SECRET}".encode()).decode()
    assert server.requests[0].headers["Authorization"] == f"Basic {login}"


def test_s3_gets_checksums_the_prefix_as_meant_and_a_charset(send):
    keys = f"access_key = {FROM_ENV}", f"secret_key = {FROM_ENV}", 's3_region = "us-east-1"'
    with http_server(port := free_port()) as server:
        send(agency("a", "s3://maps/fire%20maps", f'endpoint = "http://127.0.0.1:{port}"', *keys))
    text, manifest = server.requests
    assert text.path == "/maps/fire%20maps/test/t/bulletin.txt"
    assert text.headers["Content-Type"] == "text/plain; charset=utf-8"
    for request in (text, manifest):
        assert (
            base64.b64decode(request.headers["Content-MD5"]) == hashlib.md5(request.body).digest()
        )


@pytest.fixture
def share(station, monkeypatch):
    """A folder that counts as a mount for as long as it holds the file `mounted`."""
    with ledger.writing(station.state):
        (share := station.folder / "the share").mkdir()
    real = os.path.ismount
    monkeypatch.setattr(os.path, "ismount", lambda p: real(p) or os.access(f"{p}/mounted", os.F_OK))
    return share


@pytest.mark.parametrize("url", ["the share", "the share/new/maps"])
def test_a_share_that_went_away_is_not_written_under(send, share, station, url):
    (share / "mounted").touch()
    send(agency("a", url))
    shutil.rmtree(share)
    share.mkdir()
    with pytest.raises(DeliveryError, match="Mount it"):
        send(agency("a", url))
    assert not list(share.iterdir())
    station.command("deliveries", "test", "--anew", "a")
    send(agency("a", url))
    assert (station.folder / url / "test/t/manifest.json").exists()


def test_a_share_in_fstab_must_be_mounted_for_a_first_delivery(send, share, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "FSTAB", tmp_path / "fstab")
    folder.FSTAB.write_text("# a note\nnas:/maps " + str(share).replace(" ", r"\040") + " nfs rw\n")
    with pytest.raises(DeliveryError, match="but is not mounted"):
        send(agency("a", "the share/maps"))
    (share / "mounted").touch()
    send(agency("a", "the share/maps"))
    assert (share / "maps/test/t/manifest.json").exists()


@pytest.mark.parametrize(
    ("url", "keys", "said"),
    [
        ("out", [f"secret = {FROM_ENV}"], "`secret` has no effect"),
        ("mailto:a@x.org", [f"password = {FROM_ENV}"], "under [smtp]"),
        ("https://example.org", [f"password = {FROM_ENV}"], "without a user"),
        ("sftp://example.org", ['ca_file = "x"'], "`ca_file` has no effect"),
        ("out", ["alerts = true", "every_minutes = 5"], "no effect on alerts"),
    ],
)
def test_a_key_of_no_effect_loads_with_a_warning(station, url, keys, said):
    station.configure(agency("a", url, *keys) + agency("b", "b", "every_minutes = 5"))
    odd, sound = (list(idle_settings(entry)) for entry in station.settings().agency)
    assert (len(odd), said in odd[0], sound) == (1, True, [])


def test_a_reload_needs_the_secrets_that_are_used_and_no_others(station):
    absent = '{ file = "absent" }'
    smtp = f'[smtp]\nusername = "me"\npassword = {absent}\n'
    station.configure(smtp + agency("a", "out", f"secret = {absent}"))
    require_secrets(station.settings())
    for url in ("mailto:a@x.org", "https://example.org"):
        station.configure(smtp + agency("a", url, f"secret = {absent}"))
        with pytest.raises(ConfigError, match=r"agency 'a': .*absent cannot be read"):
            require_secrets(station.settings())
