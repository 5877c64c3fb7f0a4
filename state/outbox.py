"""What each agency is owed. A row stays pending until it is delivered, replaced or cancelled."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from .ledger import Ledger
from .products import Kind, Product

Status = Literal["pending", "delivered", "skipped", "superseded", "cancelled"]


@dataclass(frozen=True)
class Delivery:
    id: int
    agency: str
    kind: Kind
    name: str
    revision: int
    acquired: float
    status: Status
    attempts: int
    tried_at: float
    next_at: float
    hold_until: float
    error: str | None
    delivered_at: float | None
    digest: str | None


def _deliveries(ledger: Ledger, where: str, *values: object) -> list[Delivery]:
    return [Delivery(*row) for row in ledger.rows(f"SELECT * FROM outbox WHERE {where}", *values)]


def queue(ledger: Ledger, product: Product, agencies: Iterable[str]) -> None:
    """Owe this revision to `agencies`, and to any that is still owed an earlier one.

    The earlier one is never sent, and its deadline and any Retry-After pass to this one.
    """
    owed = dict.fromkeys(agencies, (product.acquired, 0.0, 0.0))
    which = "kind = ? AND name = ? AND status = 'pending'"
    for old in _deliveries(ledger, which, product.kind, product.name):
        owed[old.agency] = (min(old.acquired, product.acquired), old.tried_at, old.hold_until)
        ledger.run("UPDATE outbox SET status = 'superseded' WHERE id = ?", old.id)
    for agency, times in owed.items():
        ledger.run(
            "INSERT INTO outbox (agency, kind, name, revision, acquired, tried_at, hold_until)"
            " VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(agency, product.kind, product.name, product.revision, *times),
        )


def agencies_of(ledger: Ledger, product: Product) -> set[str]:
    rows = _deliveries(ledger, "kind = ? AND name = ?", product.kind, product.name)
    return {row.agency for row in rows}


def next_due(ledger: Ledger, agency: str, now: float) -> Delivery | None:
    """The due delivery that has waited longest for a try, so that none can block the rest."""
    waiting = _deliveries(
        ledger, "status = 'pending' AND agency = ? ORDER BY tried_at, kind, name", agency
    )
    # A try that lies in the future means that the clock was set back; its waits are void.
    if any(row.tried_at <= now < row.hold_until for row in waiting):
        return None
    return next((row for row in waiting if not row.tried_at <= now < row.next_at), None)


def finished(ledger: Ledger, row: Delivery, status: Status, digest: str, now: float) -> None:
    ledger.run(
        "UPDATE outbox SET status = ?, attempts = attempts + 1, error = NULL, delivered_at = ?,"
        " digest = ? WHERE id = ?",
        *(status, now, digest, row.id),
    )


def failed(
    ledger: Ledger, row: Delivery, error: str, now: float, wait: float, hold: float = 0
) -> None:
    """`wait` delays this delivery; `hold` delays all of the agency's."""
    ledger.run(
        "UPDATE outbox SET attempts = attempts + 1, error = ?, tried_at = ?, next_at = ?,"
        " hold_until = ? WHERE id = ?",
        *(error, now, now + wait, now + hold, row.id),
    )


def hasten(ledger: Ledger, agency: str) -> None:
    ledger.run("UPDATE outbox SET next_at = 0 WHERE status = 'pending' AND agency = ?", agency)


def last_sent(ledger: Ledger, row: Delivery) -> Delivery | None:
    """The agency's latest delivery of the same product."""
    which = "kind = ? AND name = ? AND agency = ? AND status = 'delivered' ORDER BY id DESC"
    return next(iter(_deliveries(ledger, which, row.kind, row.name, row.agency)), None)


def pending(ledger: Ledger) -> list[Delivery]:
    return _deliveries(ledger, "status = 'pending' ORDER BY id")


def every(ledger: Ledger) -> list[Delivery]:
    return _deliveries(ledger, "1 ORDER BY id")


def retry(ledger: Ledger, row: Delivery) -> bool:
    """Make a pending or cancelled delivery due now. It carries the product's newest revision."""
    cursor = ledger.run(
        "UPDATE outbox SET status = 'pending', next_at = 0, hold_until = 0"
        " WHERE id = ? AND status IN ('pending', 'cancelled')",
        row.id,
    )
    return cursor.rowcount > 0


def cancel(ledger: Ledger, row: Delivery) -> bool:
    sql = "UPDATE outbox SET status = 'cancelled' WHERE id = ? AND status = 'pending'"
    return ledger.run(sql, row.id).rowcount > 0
