"""Number a product's revisions, queue them for agencies, and put them in the products folder."""

import json
from collections.abc import Mapping, Sequence

from ...state import outbox, products
from ...state.durable import write_folder
from ..config.agencies import Agency
from ..records.fires import Feature, Fire
from ..station import Station
from . import archive
from .alerts import queue_alerts


def next_revision(station: Station, kind: products.Kind, name: str, digest: str) -> int | None:
    """None where nothing changed. After a restore, the count goes on from what was published."""
    stored = products.find(station.ledger, kind, name)
    if stored and stored.digest == digest:
        return None
    try:
        summary = station.config.station.products / kind / name / "summary.json"
        public = int(json.loads(summary.read_bytes())["revision"])
    except (OSError, ValueError, KeyError, TypeError):
        public = 0
    return max(stored.revision if stored else 0, public) + 1


def wants(agency: Agency, kind: products.Kind) -> bool:
    if agency.alerts:
        return False
    if kind == "season":
        return "season" in agency.products if agency.products else not agency.only_new_fires
    return agency.products != ("season",)


def record_revision(
    station: Station,
    product: products.Product,
    files: Mapping[str, str],
    fires: Sequence[Feature[Fire]] = (),
) -> None:
    """Call inside the commit's transaction."""
    stored = products.find(station.ledger, product.kind, product.name)
    announce = station.deliver and (stored is None or stored.news != product.news)
    products.store(station.ledger, product, files)
    agencies = [a.name for a in station.config.agency if announce and wants(a, product.kind)]
    had = outbox.agencies_of(station.ledger, product)
    outbox.queue(station.ledger, product, agencies)
    firsts = [(name, product.kind, product.name) for name in agencies if name not in had]
    archive.park_if_old(station, product, firsts)  # a correction of what was sent always goes
    archive.park_if_old(station, product, queue_alerts(station, product, fires))


def offer(station: Station, kind: products.Kind, name: str) -> None:
    """Queue a product that was made without delivery, for each agency that never had it."""
    ledger = station.ledger
    with ledger.transaction():
        if product := products.find(ledger, kind, name):
            had = outbox.agencies_of(ledger, product)
            if new := [
                a.name for a in station.config.agency if wants(a, kind) and a.name not in had
            ]:
                outbox.queue(ledger, product, new)


def publish(station: Station) -> None:
    for product in products.unpublished(station.ledger):
        folder = station.config.station.products / product.folder
        stored = station.ledger.layers(product.owner).items()
        originals = {name: station.ledger.blobs.path(blob) for name, blob in stored}
        write_folder(folder, products.contents(station.ledger, product), originals)
        with station.ledger.transaction():
            products.set_published(station.ledger, product, True)
        station.progress("published")


def republish_missing(station: Station) -> None:
    """The state holds every product, so whatever is gone from the folder is put back."""
    with station.ledger.transaction():
        for kind in ("daily", "season"):
            for product in products.of_kind(station.ledger, kind):
                folder = station.config.station.products / product.folder
                if not all(
                    (folder / name).exists() for name in station.ledger.layers(product.owner)
                ):
                    products.set_published(station.ledger, product, False)
