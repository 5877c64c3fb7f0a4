"""The addresses of a mailto: URL, as RFC 6068 gives them and as people type them."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote

# Duty Officer <duty@example.org>
_NAMED = re.compile(r'(?:"[^"]*"|(?<![^\s,;])[^\s,;<>@"]+|\s)*<([^<>]*)>')
_ADDRESS = re.compile(r'[^@<>()\[\]:\\"]+@(?:[\w.-]+|\[[\w.:]+\])')


@dataclass
class Recipients:
    """`unused` is whatever in the URL is no address."""

    to: list[str] = field(default_factory=list)
    cc: list[str] = field(default_factory=list)
    bcc: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    @property
    def everyone(self) -> list[str]:
        return [*self.to, *self.cc, *self.bcc]


def recipients(url: str) -> Recipients:
    found = Recipients()
    lists = {"to": found.to, "cc": found.cc, "bcc": found.bcc}
    path, _, query = url.partition(":")[2].lstrip("/").partition("?")
    for part in (f"to={path}", *filter(None, re.split("[&?]", query))):
        key, _, value = part.partition("=")
        if key.lower() not in lists:
            found.unused.append(key)
            continue
        for word in re.findall(r"[^\s,;]+", _NAMED.sub(r" \1 ", unquote(value))):
            address = word.removeprefix("mailto:")
            if not (address.isprintable() and _ADDRESS.fullmatch(address)):
                found.unused.append(word)
            elif address not in found.everyone:
                lists[key.lower()].append(address)
    return found
