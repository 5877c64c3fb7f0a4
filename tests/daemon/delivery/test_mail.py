import random
import time

import pytest

from scarwatch.daemon.config.addresses import recipients
from scarwatch.daemon.config.agencies import Smtp
from scarwatch.daemon.delivery.courier import couriers_for
from scarwatch.daemon.errors import ConfigError, DeliveryError
from scarwatch.state import ledger, outbox
from support.agencies import FROM_ENV, SECRET, agency
from support.outside import free_port
from support.scenes import mosaic
from support.servers import smtp_server

LOGIN = 'ca_file = "ca.pem"', 'username = "me"', f"password = {FROM_ENV}"


def mail(port, *keys, to="a@x.org"):
    smtp = ["[smtp]", 'host = "127.0.0.1"', f"port = {port}", *keys]
    return "\n".join([*smtp, agency("mail", f"mailto:{to}")])


@pytest.mark.parametrize(
    "written",
    [
        "a@x.org,b+1@x.org",
        "a@x.org;b+1@x.org",
        "a@x.org b+1@x.org",
        "a@x.org%2C%20b%2B1@x.org",
        "a@x.org?cc=b+1@x.org",
        "?to=a@x.org&BCC=b+1@x.org,a@x.org",
        "a@x.org; mailto:b+1@x.org;",
        'Duty Officer <a@x.org>, "Lee, B" <b+1@x.org>',
        "a@x.org B <b+1@x.org>",
    ],
)
def test_every_address_is_found_however_the_list_is_written(written):
    found = recipients(f"mailto:{written}")
    assert (found.everyone, found.unused) == (["a@x.org", "b+1@x.org"], [])


def test_copies_go_too_and_what_is_no_address_is_named(station):
    station.configure(mail(port := free_port(), to="a@x.org,oops?cc=b@x.org&bcc=c@x.org&subject=s"))
    with smtp_server(port, tls=False) as inbox:
        said = station.command("deliveries", "test", "mail").err
    (letter,) = inbox
    assert letter.to == ["a@x.org", "b@x.org", "c@x.org"]
    assert (letter.message["Cc"], b"c@x.org" in letter.raw) == ("b@x.org", False)
    assert "'oops' in the url is no address" in said
    assert "'subject'" in said


def test_nobody_gets_a_second_copy_because_another_address_is_refused(station):
    station.configure(mail(port := free_port(), to="a@x.org,gone@x.org,grey@x.org"))
    with smtp_server(port, tls=False) as inbox:
        inbox.answers = {"gone@x.org": "550 5.1.1 User unknown", "grey@x.org": "450 Greylisted"}
        said = station.process(mosaic(station.inbox, 2), "--deliver", code=1).err
        said += station.process(mosaic(station.inbox, 2), "--deliver", code=1).err
        del inbox.answers["grey@x.org"]
        said += station.feed(2, flags=["--deliver"]).err
    assert [letter.to for letter in inbox] == [["a@x.org"], ["grey@x.org"]]
    assert inbox.asked == ["a@x.org", "gone@x.org", *["grey@x.org"] * 3]
    assert said.count("gone@x.org (550 5.1.1 User unknown)") == 1
    assert "grey@x.org (450 Greylisted)" in said
    assert "550 5.1.1 User unknown" in station.command("deliveries", "list", "--all").out


def test_a_mail_that_nobody_took_stays_owed_but_is_not_hammered(station):
    station.configure(mail(port := free_port()))
    with smtp_server(port, tls=False) as inbox:
        inbox.answers = {"a@x.org": "554 Relay access denied"}
        assert "Relay access" in station.process(mosaic(station.inbox, 2), "--deliver", code=1).err
        inbox.answers.clear()
        with ledger.visiting(station.state, outbox=True) as state:
            for later, letters in ((3000, 0), (3700, 1)):
                clock = lambda later=later: time.time() + later  # noqa: E731
                couriers_for(station.settings(), clock)[0].deliver_due(state)
                assert len(inbox) == letters
            assert not outbox.pending(state)


def test_tls_from_the_first_byte(send, station):
    assert Smtp(port=465).chosen_security == "tls"
    with smtp_server(port := free_port(), station.folder / "ca.pem", SECRET, "first") as inbox:
        send(mail(port, *LOGIN, 'security = "tls"'))
        with pytest.raises(DeliveryError, match=r'smtp\.security = "tls"'):
            send("[delivery]\ntimeout_seconds = 0.2\n" + mail(port, *LOGIN))
    assert len(inbox) == 1


def test_only_a_local_relay_is_spared_verified_tls(send):
    with smtp_server(port := free_port()) as inbox:  # with a certificate that nobody knows
        send(mail(port))
    assert len(inbox) == 1
    assert Smtp(host="smtp.example.org").chosen_security == "starttls"
    with pytest.raises(ConfigError, match="in clear"):
        send('[smtp]\nhost = "smtp.example.org"\nsecurity = "none"\nusername = "me"')


def test_a_login_may_be_any_text_and_its_refusal_has_the_servers_words(send, station, monkeypatch):
    with smtp_server(port := free_port(), station.folder / "ca.pem", "pässwörd") as inbox:
        with pytest.raises(DeliveryError, match=r"login \(535 5.7.8 Authentication credentials"):
            send(mail(port, *LOGIN))
        monkeypatch.setenv("TEST_SECRET", "pässwörd")
        send(mail(port, *LOGIN))
    assert len(inbox) == 1


@pytest.mark.parametrize(
    ("largest", "attached"), [(200_000, ["map.png", "fires.kmz"]), (50_000, [])]
)
def test_the_bulletin_goes_with_what_fits_even_if_the_server_takes_less_than_it_says(
    send, largest, attached
):
    sizes = {"map.png": 60_000, "fires.kmz": 70_000, "image.tif": 80_000}
    files = {name: random.Random(0).randbytes(size) for name, size in sizes.items()}
    files |= {"bulletin.txt": b"Fires\n", "bulletin.html": b'<body><img src="map.png"></body>'}
    with smtp_server(port := free_port(), tls=False, data_size_limit=200_000) as inbox:
        inbox.largest = largest
        send(mail(port), files)
    (letter,) = inbox
    parts = [part.get_content() for part in letter.message.walk() if not part.is_multipart()]
    assert [name for name in sizes if files[name] in parts] == attached
    for kind in ("plain", "html"):
        assert "image.tif is too large" in letter.message.get_body([kind]).get_content()


def test_a_slow_answer_to_the_final_dot_is_awaited_and_the_text_is_seven_bit(send):
    text = "50.35°N, near Bâton\n.\n.dots\n"
    with smtp_server(port := free_port(), tls=False) as inbox:
        inbox.pause = 2.5
        send("[delivery]\ntimeout_seconds = 2\n" + mail(port), {"bulletin.txt": text.encode()})
    (letter,) = inbox
    assert letter.raw.isascii()
    assert letter.message.get_content().splitlines() == text.splitlines()
