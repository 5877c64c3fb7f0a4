import base64
import hashlib
import hmac
import json
import socket
import time
from contextlib import ExitStack
from email.utils import formatdate

import pytest
import trustme

from scarwatch.daemon.clock import retry_after
from scarwatch.daemon.delivery.courier import couriers_for
from scarwatch.state import ledger
from support import scenes
from support.agencies import FROM_ENV, SECRET, agency
from support.outside import eventually, free_port
from support.scenes import FLAME, mosaic, spreading
from support.servers import http_server, s3_server, smtp_server, ssh_server
from support.stations import Clock

EAST = (slice(30, 32), slice(40, 43)), FLAME
DELIVER = ["--deliver"]


def webhook(port, name="hook"):
    return agency(name, f"http://127.0.0.1:{port}/in?token={SECRET}", f"secret = {FROM_ENV}")


def sftp(port, login=f"password = {FROM_ENV}"):
    return agency("sftp", f"sftp://me@127.0.0.1:{port}/in", 'known_hosts = "known_hosts"', login)


def s3(port):
    keys = f"access_key = {FROM_ENV}", f"secret_key = {FROM_ENV}", 's3_region = "us-east-1"'
    return agency("s3", "s3://maps/fire", f'endpoint = "http://127.0.0.1:{port}"', *keys)


def mail(port, *keys):
    smtp = f'[smtp]\nhost = "127.0.0.1"\nport = {port}\nca_file = "ca.pem"\nusername = "me"\n'
    return f"{smtp}password = {FROM_ENV}\n" + agency("mail", "mailto:duty@example.org", *keys)


def assert_complete(read):
    manifest = json.loads(read("manifest.json"))
    assert {"hotspots.tif", "fires.geojson", "summary.json"} <= set(manifest["files"])
    for name, entry in manifest["files"].items():
        assert hashlib.sha256(read(name)).hexdigest() == entry["sha256"]
    return manifest


def test_a_webhook_is_signed_and_keeps_its_key_across_tries(new_station):
    station = new_station(settings=webhook(port := free_port()))
    with http_server(port) as server:
        server.status = 500
        assert "HTTP 500" in station.process(mosaic(station.inbox, 2), "--deliver", code=1).err
        server.status = 204
        station.feed(2, flags=DELIVER)
        station.process(mosaic(station.inbox, 2, spreading(2, EAST)), "--deliver")
    failed, sent, revised = server.requests
    assert failed.headers["Idempotency-Key"] == sent.headers["Idempotency-Key"]
    assert revised.headers["Idempotency-Key"] != sent.headers["Idempotency-Key"]
    expected = hmac.new(SECRET.encode(), sent.body, "sha256").hexdigest()
    assert sent.headers["X-Scarwatch-Signature"] == f"sha256={expected}"
    body = json.loads(revised.body)
    files = {name: base64.b64decode(text) for name, text in body["files"].items()}
    manifest = assert_complete((files | {"manifest.json": json.dumps(body["manifest"])}).get)
    assert (manifest["revision"], manifest["replaces_earlier"]) == (2, True)


def test_a_missing_credential_is_explained_in_words_that_a_short_path_does_not_garble(
    new_station, monkeypatch
):
    monkeypatch.delenv("CREDENTIALS_DIRECTORY", raising=False)
    url = f"http://127.0.0.1:{free_port()}/it"
    station = new_station(settings=agency("hook", url, 'secret = { credential = "absent" }'))
    said = station.command("deliveries", "test", "hook", code=1).err
    assert "/run/credentials/scarwatch.service/absent cannot be read" in said
    assert "the unit's secrets folder as text, and restart the service" in said


def test_sftp_checks_the_host_key_and_renames_the_manifest_last(new_station, monkeypatch):
    station = new_station(
        settings=sftp(port := free_port(), 'private_key = { credential = "key" }')
    )
    root, known = station.folder / "remote", station.folder / "known_hosts"
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(station.folder))
    with ssh_server(port, root, known, SECRET) as first:
        (station.folder / "key").write_text(first.key)
        station.feed(2, flags=DELIVER)
        station.process(mosaic(station.inbox, 2, spreading(2, EAST)), "--deliver")
    folder = root / "in/daily/2019-06-03"
    assert assert_complete(lambda name: (folder / name).read_bytes())["revision"] == 2
    assert first.renames[-1].endswith("manifest.json")
    assert not list(folder.glob(".*"))

    with ssh_server(port, root, station.folder / "ignored", SECRET) as impostor:
        for _ in ("changed", "unknown"):
            assert "host key" in station.command("deliveries", "test", "sftp", code=1).err
            known.write_text("")
    assert not impostor.renames


def test_mail_has_the_bulletin_with_the_map_inline(new_station, tmp_path):
    regions = scenes.polygons(
        tmp_path / "r.geojson", {"Nörth <b>\r\nBcc: x@example.org": (0, 0, 48, 40)}
    )
    region = 'region = "Nörth <b>  Bcc: x@example.org"'
    station = new_station(
        settings=mail(port := free_port(), region, "only_new_fires = true"), regions=regions
    )
    with smtp_server(port, station.folder / "ca.pem", SECRET) as inbox:
        station.feed(1, 2, 3, flags=DELIVER)
        station.process(
            mosaic(station.inbox, 2, spreading(2, (slice(38, 40), scenes.CLOUD))), "--deliver"
        )
    (letter,) = inbox
    assert letter.to == ["duty@example.org"]
    assert (
        letter.message["Subject"]
        == "Fires on 2019-06-03, Nörth <b>  Bcc: x@example.org: 1 new fire"
    )
    html = letter.message.get_body(["html"]).get_content()
    (image,) = (part for part in letter.message.walk() if part.get_content_type() == "image/png")
    assert f'src="cid:{image["Content-ID"].strip("<>")}"' in html
    assert "Nörth &lt;b&gt;" in html


def test_mail_is_never_sent_in_the_clear_or_to_an_untrusted_server(new_station):
    station = new_station(settings=mail(port := free_port()))
    for ca, tls, password, message in (
        ("ca.pem", False, SECRET, "STARTTLS"),
        ("other.pem", True, SECRET, "certificate"),
        ("ca.pem", True, "another", "refused the login"),
    ):
        with smtp_server(port, station.folder / ca, password, tls) as inbox:
            assert message in station.command("deliveries", "test", "mail", code=1).err
        assert not inbox


@pytest.mark.system
def test_failing_servers_delay_nobody_and_get_their_backlog_after_a_kill(new_station):
    ports = {name: free_port() for name in ("erring", "silent", "sftp", "s3", "mail")}
    settings = (
        "[delivery]\ntimeout_seconds = 600\nfirst_retry_seconds = 0.5\nlongest_retry_seconds = 1\n"
    )
    settings += (
        mail(ports["mail"]) + agency("folder", "folder") + sftp(ports["sftp"]) + s3(ports["s3"])
    )
    station = new_station(
        settings=settings + webhook(ports["erring"], "erring") + webhook(ports["silent"], "silent")
    )

    def agencies(key):
        return {entry["name"]: entry[key] for entry in station.status()["agencies"]}

    with ExitStack() as servers:
        erring, silent = (
            servers.enter_context(http_server(ports[n])) for n in ("erring", "silent")
        )
        erring.status, silent.status = 500, None
        with station.running() as process:
            for number in (2, 3):
                station.arrive(number)
            eventually(lambda: agencies("delivered")["folder"] == 2 and silent.requests)
            eventually(lambda: sum(map(bool, agencies("error").values())) == 4)
            station.arrive(2, spreading(2, EAST))
            station.published(3, revision=2)
            assert station.metric('deliveries_pending{agency="s3"}') == 2
            exposed = b"".join(
                station.get(path).content for path in ("/metrics", "/api/status", "/api/deliveries")
            )
            process.kill()
            process.wait()

        erring.status = silent.status = 200
        bucket = servers.enter_context(s3_server(ports["s3"]))
        inbox = servers.enter_context(smtp_server(ports["mail"], station.folder / "ca.pem", SECRET))
        root = station.folder / "remote"
        servers.enter_context(
            ssh_server(ports["sftp"], root, station.folder / "known_hosts", SECRET)
        )
        with station.running():
            eventually(lambda: not any(agencies("pending").values()))
        for day in ("2019-06-03", "2019-06-04"):
            for read in (
                lambda name, day=day: (station.folder / "folder/daily" / day / name).read_bytes(),
                lambda name, day=day: (root / "in/daily" / day / name).read_bytes(),
                lambda name, day=day: bucket.get_object(
                    Bucket="maps", Key=f"fire/daily/{day}/{name}"
                )["Body"].read(),
            ):
                assert assert_complete(read)["revision"] == 2
    assert ["revision 2" in letter.message["Subject"] for letter in inbox] == [True, True]
    for server in (erring, silent):
        received = [json.loads(r.body)["manifest"] for r in server.requests if r.status == 200]
        assert sorted((m["name"], m["revision"]) for m in received) == [
            ("2019-06-03", 2),
            ("2019-06-04", 2),
        ]
    kept = [p for p in station.folder.rglob("*") if p.is_file() and p != station.config]
    assert not any(
        SECRET.encode() in content for content in (exposed, *(p.read_bytes() for p in kept))
    )


@pytest.mark.parametrize("settings", [webhook, sftp, s3, mail])
def test_a_server_that_says_nothing_is_given_up_on(new_station, settings):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        text = "[delivery]\ntimeout_seconds = 0.3\n" + settings(mute.getsockname()[1])
        station = new_station(settings=text)
        (station.folder / "known_hosts").write_text("")
        trustme.CA().cert_pem.write_to_path(station.folder / "ca.pem")
        said = station.command("deliveries", "test", station.settings().agency[0].name, code=1).err
    assert any(
        word in said.lower() for word in ("timeout", "timed out", "banner", "no existing session")
    )


def test_waits_grow_and_retry_after_holds_the_whole_agency(new_station):
    station, now = new_station(settings=webhook(port := free_port())), time.time()
    with http_server(port) as server, ExitStack() as stack:
        server.status = 503
        station.process(mosaic(station.inbox, 0), "--deliver", code=1)
        state = stack.enter_context(ledger.visiting(station.state, outbox=True))
        (courier,) = couriers_for(station.settings(), lambda: now)
        for ceiling in (10, 20, 40):
            now += 100
            courier.deliver_due(state)
            assert ceiling / 2 <= state.value("SELECT next_at FROM outbox") - now <= ceiling

        server.status, server.headers, now = 429, {"Retry-After": "1000"}, now + 100
        courier.deliver_due(state)
        state.run(
            "INSERT INTO outbox (agency, kind, name, revision, acquired)"
            " VALUES ('hook', 'daily', '2019-06-01', 1, 0)"
        )
        server.status, tries, now = 200, len(server.requests), now + 999
        courier.deliver_due(state)
        assert len(server.requests) == tries
        now += 2
        courier.deliver_due(state)
        assert not state.rows("SELECT * FROM outbox WHERE status = 'pending'")


def test_retry_after_may_be_a_date():
    assert retry_after(formatdate(time.time() + 500, usegmt=True)) == pytest.approx(500, abs=60)
    assert retry_after("soon") is None


def test_a_region_gets_its_own_cut_and_only_its_own_changes(new_station, tmp_path):
    regions = scenes.polygons(
        tmp_path / "r.geojson", {"West": (0, 0, 30, 40), "East": (30, 0, 48, 40)}
    )
    settings = agency("west", "west", 'region = "West"') + agency(
        "east", "east", 'region = "East"', 'products = ["hotspots", "stac"]'
    )
    station = new_station(
        settings=f'[season]\nstart = "06-01"\nend = "06-12"\n{settings}', regions=regions
    )
    station.feed(*range(12), flags=DELIVER)
    station.process(mosaic(station.inbox, 11, spreading(11, EAST)), "--deliver")
    west, east = (station.folder / name / "daily/2019-06-12" for name in ("west", "east"))
    summaries = [json.loads((folder / "summary.json").read_text()) for folder in (west, east)]
    assert [(s["region"], s["revision"], s["hotspots"]) for s in summaries] == [
        ("West", 1, 0),
        ("East", 2, 6),
    ]
    assert summaries[0]["scar_area_ha"] == station.summary(11)["scar_area_ha"] > 0
    assert (scenes.read(east / "hotspots.tif") == 1).sum() == 6
    assert scenes.read(east / "hotspots.tif").shape[1] <= 19
    names = {"hotspots.tif", "hotspots.csv", "hotspots.geojson", "summary.json"}
    assert {path.name for path in east.iterdir()} == names | {"stac.json", "manifest.json"}
    assert set(json.loads((east / "stac.json").read_text())["assets"]) == names
    season = json.loads((station.folder / "west/season/2019/summary.json").read_text())
    assert season["burned_area_ha"] > 0
    assert not (station.folder / "east/season").exists()

    station.configure(agency("typo", "x", 'region = "Wst"'), regions=regions)
    assert "Choose from: East, West" in station.process(mosaic(station.inbox, 0), code=2).err


def test_process_delivers_only_when_asked_and_never_an_unchanged_day(new_station):
    station = new_station(settings=agency("a", "out"))
    station.feed(0)
    assert not (station.folder / "out").exists()
    station.feed(1, flags=DELIVER)
    retagged = scenes.write(mosaic(station.inbox, 1), spreading(1), tags={"note": "same pixels"})
    station.process(retagged, "--deliver")
    assert station.summary(1)["revision"] == 2
    assert station.query("SELECT name, revision FROM outbox") == [("2019-06-02", 1)]
    for _ in range(2):
        station.feed(0, flags=DELIVER)
    assert station.query("SELECT name FROM outbox ORDER BY id") == [
        ("2019-06-02",),
        ("2019-06-01",),
    ]


def test_operators_list_cancel_retry_and_test_against_the_deadline(new_station):
    station, clock = new_station(settings=agency("a", "out")), Clock("2019-06-02T22:00")
    (station.folder / "out").write_text("a file in the way")
    with station.serving(clock):
        scenes.write(station.inbox / "m_20190601T2000.tif", scenes.bands()).rename(
            station.drop / "m_20190601T2000.tif"
        )
        eventually(lambda: station.status()["agencies"][0]["error"])
        assert station.metric('delivery_wait_seconds{agency="a"}') / 3600 == pytest.approx(
            26, abs=0.1
        )
        assert "delivery to a is past its deadline" in station.command("status").out
        (row,) = json.loads(station.command("deliveries", "list", "--json").out)
        station.command("deliveries", "cancel", row["id"])
        assert "Nothing is pending" in station.command("deliveries", "list").out
        assert "nothing to retry for 99" in station.command("deliveries", "retry", 99, code=1).err
        (station.folder / "out").unlink()
        station.command("deliveries", "retry", row["id"])
        eventually(lambda: station.metric('deliveries_late{agency="a"}'))
        assert station.metric('delivery_delay_seconds{agency="a"}') / 3600 == pytest.approx(
            26, abs=0.1
        )
    station.command("deliveries", "test", "a")
    assert (
        "says nothing about fires"
        in next(station.folder.glob("out/test/*/bulletin.txt")).read_text()
    )
