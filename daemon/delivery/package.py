"""What goes to one agency: its choice of files, and a manifest that lists them."""

import json
from dataclasses import dataclass, field

from msgspec import Struct

from ...state.blobs import sha256
from ..config.agencies import Agency
from ..products.formats import as_json

MANIFEST = "manifest.json"
_PRODUCT_OF = {  # else the file's stem
    "regions": "statistics",
    "landcover": "statistics",
    "fronts": "fires",
    "static_sources": "fires",
}


class Gist(Struct):
    """What delivery needs of any product's summary."""

    revision: int
    simulated: bool
    statement: str
    new_fires: list[str] = []
    announced: list[str] | None = None  # format 1 announced all that was new


@dataclass(frozen=True)
class Package:
    """`folder` is like "daily/2019-05-30". The manifest is the last of `files`.

    `brief` is the gist and its link, for a message as short as an SMS. `reached` holds the mail
    addresses that are done with, each with the server's refusal if there was one.
    """

    folder: str
    title: str
    summary: Gist
    files: dict[str, bytes]
    brief: tuple[str, str] | None = None
    reached: dict[str, str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        written = self.files.get("alert.txt") or self.files.get("bulletin.txt")
        return written.decode() if written else f"{self.title}\n\n{self.summary.statement}\n"

    @property
    def refusals(self) -> str | None:
        said = ", ".join(filter(None, self.reached.values()))
        return f"the mail server refused {said}; correct the url" if said else None

    @property
    def key(self) -> str:
        """The same on every try, and different for any other content."""
        return sha256(self.files[MANIFEST])[:32]


def make_package(
    agency: Agency, folder: str, title: str, summary: Gist, files: dict[str, bytes]
) -> Package:
    kind, _, name = folder.partition("/")
    if kind == "daily":
        files = _chosen(agency, files)
    manifest = {
        "agency": agency.name,
        "kind": kind,
        "name": name,
        "revision": summary.revision,
        "replaces_earlier": summary.revision > 1,
        "region": agency.region,
        "simulated": summary.simulated,
        "files": {n: {"bytes": len(c), "sha256": sha256(c)} for n, c in files.items()},
    }
    return Package(folder, title, summary, files | {MANIFEST: as_json(manifest)})


def _chosen(agency: Agency, files: dict[str, bytes]) -> dict[str, bytes]:
    by_mail = agency.scheme == "mailto"
    if agency.products is None and not by_mail:
        return files
    wanted = {"summary", *(agency.products or ()), *(["bulletin"] * by_mail)}
    wanted |= {"map"} if "bulletin" in wanted else set()
    stems = {name: name.partition(".")[0] for name in files}
    chosen = {n: c for n, c in files.items() if _PRODUCT_OF.get(stems[n], stems[n]) in wanted}
    if "stac.json" in chosen:
        item = json.loads(chosen["stac.json"])
        item["assets"] = {name: asset for name, asset in item["assets"].items() if name in chosen}
        chosen["stac.json"] = as_json(item)
    return chosen


def trial_package(agency: Agency, station: str, stamp: str) -> Package:
    text = f"This is a test from {station} to {agency.name}. It says nothing about fires.\n"
    summary = Gist(revision=1, simulated=False, statement=text.strip())
    title = "Test of delivery, not a fire report"
    return make_package(agency, f"test/{stamp}", title, summary, {"bulletin.txt": text.encode()})
