"""A package as an e-mail message of no more than a given size."""

import html
from email import policy
from email.message import EmailMessage
from email.utils import formatdate, parseaddr

from ..config.addresses import Recipients
from ..products.stac import media_type
from ..text import printable
from .package import MANIFEST, Package

_MAP = "map.png"
_NOT_ATTACHED = ("bulletin.txt", "bulletin.html", "summary.json", "alert.txt", "alert.json")
_SEVEN_BIT = policy.SMTP.clone(cte_type="7bit")  # which every server and relay carries unchanged
_BASE64 = 78 / 57  # bytes sent for each byte of a file, with the ends of lines
_PART = 400  # bytes for a part's headers


def compose(package: Package, sender: str, to: Recipients, limit: int, *, utf8: bool) -> bytes:
    """The text always goes. The map follows as far as there is room, then the smallest files."""
    files = {n: c for n, c in package.files.items() if n not in (*_NOT_ATTACHED, MANIFEST)}

    def written(kept: list[str]) -> bytes:
        message = _body(package, kept, [name for name in files if name not in kept])
        _address(message, package, sender, to)
        return message.as_bytes(policy=_SEVEN_BIT.clone(utf8=utf8))

    kept, room = [], float(limit - len(written([])))
    for name in sorted(files, key=lambda name: (name != _MAP, len(files[name]))):
        if (size := _BASE64 * len(files[name]) + 2 * _PART) <= room:
            kept.append(name)
            room -= size
    return written(kept)


def _address(message: EmailMessage, package: Package, sender: str, to: Recipients) -> None:
    subject, gist = package.title, package.summary
    if new := len(gist.new_fires if gist.announced is None else gist.announced):
        subject += f": {new} new fire{'s' * (new > 1)}"
    message["Subject"] = printable(subject)
    message["From"] = printable(sender)
    message["To"] = ", ".join(to.to) or "undisclosed-recipients:;"
    if to.cc:
        message["Cc"] = ", ".join(to.cc)
    message["Date"] = formatdate()
    domain = parseaddr(sender)[1].rpartition("@")[2]
    message["Message-ID"] = f"<{package.key}@{domain}>"  # so that a repeat is seen as one
    message["Auto-Submitted"] = "auto-generated"


def _body(package: Package, kept: list[str], left_out: list[str]) -> EmailMessage:
    files, message = package.files, EmailMessage(_SEVEN_BIT)
    notes = [f"{name} is too large for mail; the station's page has it." for name in left_out]
    message.set_content("\n".join([package.text, *notes]))
    if inline := "bulletin.html" in files:
        page = files["bulletin.html"].decode().replace(f'src="{_MAP}"', 'src="cid:map@scarwatch"')
        before, end, after = page.partition("</body>")
        said = "".join(f"<p>{html.escape(note)}</p>\n" for note in notes)
        message.add_alternative(before + said + end + after, subtype="html")
    for name in kept:
        if inline and name == _MAP:  # the first that is kept, while the page is the last part
            *_, part = message.iter_parts()
            part.add_related(files[name], "image", "png", cid="<map@scarwatch>")
        else:
            main, sub = media_type(name).partition(";")[0].split("/")
            charset = {"charset": "utf-8"} if main == "text" else {}
            message.add_attachment(files[name], main, sub, filename=name, params=charset)
    return message
