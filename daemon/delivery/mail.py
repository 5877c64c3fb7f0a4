"""Delivery by e-mail, over SMTP with STARTTLS."""

import smtplib
import ssl
from email.message import EmailMessage
from email.utils import formatdate, parseaddr
from urllib.parse import unquote, urlsplit

from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from ..products.stac import media_type
from ..text import printable
from .package import MANIFEST, Package

_IN_THE_BODY = ("bulletin.txt", "bulletin.html", "map.png", "summary.json", MANIFEST)
_LARGEST_ATTACHMENTS = 12 << 20  # bytes; most servers refuse much more, once it is encoded


def send(package: Package, agency: Agency, config: Config) -> None:
    smtp, message = config.smtp, compose(package, agency, config)
    with smtplib.SMTP(smtp.host, smtp.port, timeout=config.delivery.timeout_seconds) as server:
        server.starttls(context=ssl.create_default_context(cafile=smtp.ca_file))
        try:
            if smtp.username:
                server.login(smtp.username, smtp.password.read() if smtp.password else "")
        except (smtplib.SMTPAuthenticationError, UnicodeError):
            raise DeliveryError("the mail server refused the login; check [smtp]") from None
        if refused := server.send_message(message):
            raise DeliveryError(f"the mail server refused {', '.join(refused)}; correct the url")


def compose(package: Package, agency: Agency, config: Config) -> EmailMessage:
    files, message = package.files, EmailMessage()
    subject = package.title
    if new := len(package.summary.new_fires):
        subject += f": {new} new fire{'s' * (new > 1)}"
    domain = parseaddr(config.smtp.sender)[1].rpartition("@")[2]
    message["Subject"] = printable(subject)
    message["From"] = printable(config.smtp.sender)
    message["To"] = printable(unquote(urlsplit(agency.url).path))
    message["Date"] = formatdate()
    message["Message-ID"] = f"<{package.key}@{domain}>"  # so that a repeat is seen as one
    message["Auto-Submitted"] = "auto-generated"

    text = files.get("bulletin.txt", b"").decode() or f"{subject}\n\n{package.summary.statement}\n"
    attachments, room = {}, _LARGEST_ATTACHMENTS
    inline = "bulletin.html" in files
    for name, content in sorted(files.items(), key=lambda item: len(item[1])):
        if name in _IN_THE_BODY and (inline or name != "map.png"):
            continue
        if (room := room - len(content)) >= 0:
            attachments[name] = content
        else:
            text += f"\n{name} is too large for mail; the station's page has it."
    message.set_content(text)
    if inline:
        html = files["bulletin.html"].decode().replace('src="map.png"', 'src="cid:map@scarwatch"')
        message.add_alternative(html, subtype="html")
        *_, page = message.iter_parts()
        page.add_related(files["map.png"], "image", "png", cid="<map@scarwatch>")
    for name, content in attachments.items():
        main, sub = media_type(name).partition(";")[0].split("/")
        message.add_attachment(content, maintype=main, subtype=sub, filename=name)
    return message
