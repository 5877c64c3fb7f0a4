"""Delivery by e-mail. Each address gets a message once, whatever becomes of the others."""

import base64
import re
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from email.utils import parseaddr

from ..config import Config
from ..config.addresses import recipients
from ..config.agencies import Agency, Smtp
from ..errors import DeliveryError
from ..text import printable
from .letter import compose
from .package import Package

_USUAL_LIMIT = 10_240_000  # bytes; Postfix's default, for a server that names none
_LARGEST = 18_000_000  # whatever this server takes, those after it seldom take more
_FINAL_DOT_SECONDS = 600  # RFC 5321, 4.5.3.2.6: to give up sooner is to send the mail twice
_CHUNK = 1 << 16
_TOO_LARGE = 552

Reply = tuple[int, bytes]


class NobodyReachedError(DeliveryError):
    """Every address was refused for good. The fault is mostly the relay's, so it stays owed."""


def send(package: Package, agency: Agency, config: Config) -> None:
    """Adds to `package.reached` each address that is done with, even where it then fails."""
    to, sender = recipients(agency.url), config.smtp.sender
    if not to.everyone:
        raise DeliveryError("the url holds no usable address; correct it")
    owed = [address for address in to.everyone if address not in package.reached]
    if not owed:
        return
    with _session(config.smtp, config.delivery.timeout_seconds) as server:
        foreign = not all(address.isascii() for address in (parseaddr(sender)[1], *to.everyone))
        utf8 = foreign and server.has_extn("smtputf8")
        for limit in (_size_limit(server), 0):  # a server may take less than it says
            letter = compose(package, sender, to, limit, utf8=utf8)
            answer, refused = _offer(server, parseaddr(sender)[1], owed, letter, utf8=utf8)
            if answer[0] != _TOO_LARGE:
                break
            server.rset()
    if answer[0] != 250:
        raise DeliveryError(f"the mail server refused the message: {_words(answer)}")

    said = {address: f"{address} ({_words(reply)})" for address, reply in refused.items()}
    later = [address for address, reply in refused.items() if not _is_final(reply)]
    if len(refused) == len(owed) and not package.reached:
        fault = DeliveryError if later else NobodyReachedError
        raise fault(f"the mail server refused {', '.join(said.values())}; check the url and [smtp]")
    package.reached.update({a: said.get(a, "") for a in owed if a not in later})
    if later:
        raise DeliveryError(f"the mail server put off {', '.join(said[a] for a in later)}")


def _words(reply: Reply) -> str:
    return printable(f"{reply[0]} {reply[1].decode(errors='replace')}")[:200]


def _is_final(reply: Reply) -> bool:
    return reply[0] >= 500 and reply[0] != _TOO_LARGE  # to RCPT, 552 means "too many for now"


def _size_limit(server: smtplib.SMTP) -> int:
    named = server.esmtp_features.get("size", "")
    return min(int(named) or _LARGEST, _LARGEST) if named.isdecimal() else _USUAL_LIMIT


@contextmanager
def _session(smtp: Smtp, seconds: float) -> Iterator[smtplib.SMTP]:
    trust, security = ssl.create_default_context(cafile=smtp.ca_file), smtp.chosen_security
    if security == "optional":  # a local relay's certificate is mostly its own make
        trust.check_hostname, trust.verify_mode = False, ssl.CERT_NONE
    try:
        server = (
            smtplib.SMTP_SSL(smtp.host, smtp.port, timeout=seconds, context=trust)
            if security == "tls"
            else smtplib.SMTP(smtp.host, smtp.port, timeout=seconds)
        )
    except (TimeoutError, smtplib.SMTPServerDisconnected) as error:
        advice = '. If it speaks TLS from the first byte, set `smtp.security = "tls"`'
        raise DeliveryError(
            f"{smtp.host}:{smtp.port} gave no greeting ({error}){advice * (security != 'tls')}"
        ) from None
    with closing(server):
        server.ehlo_or_helo_if_needed()
        if security in ("starttls", "optional") and server.has_extn("starttls"):
            server.starttls(context=trust)
            server.ehlo_or_helo_if_needed()
        elif security == "starttls":
            raise DeliveryError(
                f"{smtp.host} offers no STARTTLS, so nothing was sent. For a relay on a network "
                'that you trust, set `smtp.security = "none"`'
            )
        if smtp.username:
            _log_in(server, smtp.username, smtp.password.read() if smtp.password else "")
        yield server
        with suppress(OSError):  # the server has the message, however it takes its leave
            server.quit()


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    try:
        if (user + password).isascii():
            reply = server.login(user, password)
        else:  # smtplib knows only ASCII, though PLAIN is UTF-8
            token = base64.b64encode(f"\0{user}\0{password}".encode()).decode()
            reply = server.docmd("AUTH", f"PLAIN {token}")
    except smtplib.SMTPResponseException as error:
        said = error.smtp_error
        reply = error.smtp_code, said.encode() if isinstance(said, str) else said
    if reply[0] not in (235, 503):
        raise DeliveryError(f"the mail server refused the login ({_words(reply)}); check [smtp]")


def _offer(
    server: smtplib.SMTP, sender: str, addresses: list[str], letter: bytes, *, utf8: bool
) -> tuple[Reply, dict[str, Reply]]:
    """The server's answer to the message, and its answers to the addresses that it refused."""
    options = [f"SIZE={len(letter)}"] * server.has_extn("size")
    answer = server.mail(sender, options + ["SMTPUTF8", "BODY=8BITMIME"] * utf8)
    if answer[0] != 250:
        return answer, {}
    unsendable = 553, b"the server takes only addresses in ASCII"
    replies = {a: server.rcpt(a) if utf8 or a.isascii() else unsendable for a in addresses}
    refused = {address: reply for address, reply in replies.items() if reply[0] not in (250, 251)}
    if len(refused) == len(addresses):
        too_large = [reply for reply in refused.values() if reply[0] == _TOO_LARGE]
        return next(iter(too_large), answer), refused
    return _data(server, letter), refused


def _data(server: smtplib.SMTP, letter: bytes) -> Reply:
    """smtplib's own has one timeout for all of the sending, and the same for the answer."""
    if (reply := server.docmd("DATA"))[0] != 354:
        return reply
    stuffed = re.sub(rb"(?m)^\.", b"..", letter).removesuffix(b"\r\n") + b"\r\n.\r\n"
    for start in range(0, len(stuffed), _CHUNK):
        server.send(stuffed[start : start + _CHUNK])
    connection = server.sock
    assert connection
    seconds = connection.gettimeout() or 0
    connection.settimeout(max(seconds, _FINAL_DOT_SECONDS))
    reply = server.getreply()
    connection.settimeout(seconds)
    return reply
