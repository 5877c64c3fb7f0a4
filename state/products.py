"""The newest revision of each daily and season product."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from .ledger import Ledger

Kind = Literal["daily", "season"]


@dataclass(frozen=True)
class Product:
    """`headline` holds the few figures that lists and metrics show without opening a file."""

    kind: Kind
    name: str
    revision: int
    digest: str
    news: str
    acquired: float
    committed: float
    published: bool
    headline: dict[str, object]

    @property
    def folder(self) -> str:
        return f"{self.kind}/{self.name}"

    @property
    def owner(self) -> str:
        return f"product/{self.folder}"


def _products(ledger: Ledger, where: str, *values: object) -> list[Product]:
    rows = ledger.rows(f"SELECT * FROM products WHERE {where}", *values)
    return [Product(*(*plain, json.loads(headline))) for *plain, headline in rows]


def find(ledger: Ledger, kind: str, name: str) -> Product | None:
    return next(iter(_products(ledger, "kind = ? AND name = ?", kind, name)), None)


def of_kind(ledger: Ledger, kind: Kind) -> list[Product]:
    return _products(ledger, "kind = ? ORDER BY name", kind)


def newest_day(ledger: Ledger) -> Product | None:
    return next(iter(_products(ledger, "kind = 'daily' ORDER BY name DESC LIMIT 1")), None)


def unpublished(ledger: Ledger) -> list[Product]:
    return _products(ledger, "NOT published ORDER BY kind, name")


def store(ledger: Ledger, product: Product, files: Mapping[str, str]) -> None:
    ledger.put("products", product)
    ledger.set_layers(product.owner, files)


def set_published(ledger: Ledger, product: Product, published: bool) -> None:
    ledger.run(
        "UPDATE products SET published = ? WHERE kind = ? AND name = ?",
        *(published, product.kind, product.name),
    )


def contents(ledger: Ledger, product: Product) -> dict[str, bytes]:
    return {name: ledger.blobs.get(blob) for name, blob in ledger.layers(product.owner).items()}
