"""What each agency is owed. A row stays pending until it is delivered, replaced or cancelled."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Literal

from .ledger import Ledger
from .products import Product

Kind = Literal["daily", "season", "alert"]
Status = Literal["pending", "delivered", "skipped", "superseded", "cancelled", "withheld"]
Key = tuple[str, str, str]  # an agency, a kind and a name

_URGED = 1  # a `next_at` long past, by which an operator's retry differs from a new row
_RECENT_ROWS = 5  # kept for each agency and product, besides its first and last deliveries
_SAME = "agency = ? AND kind = ? AND name = ?"


@dataclass(frozen=True)
class Delivery:
    """A mail that only some addresses took is pending, with `delivered_at`, `digest` and
    `reached`. `folded` counts later deliveries of the product whose own rows were let go."""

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
    parked_at: float | None
    folded: int
    reached: str

    @property
    def key(self) -> Key:
        return self.agency, self.kind, self.name

    @property
    def is_untouched(self) -> bool:
        """Not tried, held back or asked for yet."""
        return not self.attempts and not self.next_at

    def is_held_back(self, now: float) -> bool:
        """Waiting on purpose, and not for a fault."""
        paced = not self.attempts and self.tried_at <= now < self.next_at
        return self.status == "pending" and (paced or self.parked_at is not None)


_COLUMNS = ", ".join(field.name for field in fields(Delivery))


def _deliveries(ledger: Ledger, where: str, *values: object) -> list[Delivery]:
    rows = ledger.rows(f"SELECT {_COLUMNS} FROM outbox WHERE {where}", *values)
    return [Delivery(*row) for row in rows]


def _insert(ledger: Ledger, key: Key, **more: object) -> None:
    names, values = ["agency", "kind", "name", *more], [*key, *more.values()]
    marks = ", ".join("?" * len(values))
    ledger.run(f"INSERT OR IGNORE INTO outbox ({', '.join(names)}) VALUES ({marks})", *values)


def queue(ledger: Ledger, product: Product, agencies: Iterable[str]) -> None:
    """Owe this revision to `agencies`, and to any that is still owed an earlier one.

    The earlier one is never sent. Its deadline, any Retry-After and whom it reached pass on.
    """
    owed: dict[str, dict[str, object]] = {name: {"acquired": product.acquired} for name in agencies}
    which = "kind = ? AND name = ? AND status = 'pending'"
    for old in _deliveries(ledger, which, product.kind, product.name):
        kept = ("tried_at", "hold_until", "delivered_at", "digest", "reached", "parked_at")
        owed[old.agency] = {name: getattr(old, name) for name in kept}
        owed[old.agency]["acquired"] = min(old.acquired, product.acquired)
        ledger.run("UPDATE outbox SET status = 'superseded' WHERE id = ?", old.id)
    for agency, columns in owed.items():
        key = agency, product.kind, product.name
        _insert(ledger, key, revision=product.revision, **columns)
        _fold(ledger, key)


def _fold(ledger: Ledger, key: Key) -> None:
    """Keep a product's history short, however many revisions it has."""
    rows = _deliveries(ledger, f"{_SAME} ORDER BY id", *key)
    sent = [row for row in rows if row.status == "delivered"]
    for row in rows[:-_RECENT_ROWS]:
        if row.status == "pending" or row in (*sent[:1], *sent[-1:]):
            continue
        ledger.run("DELETE FROM outbox WHERE id = ?", row.id)
        if row.status == "delivered":
            sql = "UPDATE outbox SET folded = folded + ? WHERE id = ?"
            ledger.run(sql, 1 + row.folded, sent[0].id)


def agencies_of(ledger: Ledger, product: Product) -> set[str]:
    which = "kind = ? AND name = ? AND status NOT IN ('withheld', 'superseded')"
    return {row.agency for row in _deliveries(ledger, which, product.kind, product.name)}


def queue_alert(
    ledger: Ledger, agency: str, name: str, revision: int, seen: float, message: str
) -> None:
    """An alert has a name of its own, so nothing replaces it."""
    _insert(ledger, (agency, "alert", name), revision=revision, acquired=seen, message=message)


def message(ledger: Ledger, row: Delivery) -> str:
    return str(ledger.value("SELECT message FROM outbox WHERE id = ?", row.id))


def park(ledger: Ledger, key: Key, now: float) -> None:
    ledger.run(f"UPDATE outbox SET parked_at = ? WHERE {_SAME} AND status = 'pending'", now, *key)


def parked(ledger: Ledger) -> list[Delivery]:
    return _deliveries(ledger, "status = 'pending' AND parked_at IS NOT NULL")


def unpark(ledger: Ledger) -> None:
    ledger.run("UPDATE outbox SET parked_at = NULL WHERE status = 'pending'")


def withhold(ledger: Ledger, row: Delivery, why: str) -> None:
    ledger.run("UPDATE outbox SET status = 'withheld', error = ? WHERE id = ?", why, row.id)


def next_due(ledger: Ledger, agency: str, now: float) -> Delivery | None:
    """The due delivery that has waited longest for a try, so that none can block the rest."""
    which = "status = 'pending' AND agency = ? AND parked_at IS NULL ORDER BY tried_at, kind, name"
    waiting = _deliveries(ledger, which, agency)
    # A try that lies in the future means that the clock was set back; its waits are void.
    if any(row.tried_at <= now < row.hold_until for row in waiting):
        return None
    return next((row for row in waiting if not row.tried_at <= now < row.next_at), None)


def finished(
    ledger: Ledger, row: Delivery, status: Status, digest: str, now: float, note: str | None = None
) -> None:
    # Revisions that came while this one was on its way may have pushed its row out.
    _insert(ledger, row.key, id=row.id, revision=row.revision, acquired=row.acquired)
    ledger.run(
        "UPDATE outbox SET status = ?, attempts = attempts + 1, error = ?, delivered_at = ?,"
        " digest = ?, reached = '{}' WHERE id = ?",
        *(status, note, now, digest, row.id),
    )
    _fold(ledger, row.key)


def failed(
    ledger: Ledger, row: Delivery, error: str, now: float, wait: float, hold: float = 0
) -> None:
    """`wait` delays this delivery, or one that has replaced it; `hold` delays all the agency's."""
    ledger.run(
        "UPDATE outbox SET attempts = attempts + 1, error = ?, tried_at = ?, next_at = ?,"
        f" hold_until = ? WHERE {_SAME} AND status = 'pending'",
        *(error, now, now + wait, now + hold, *row.key),
    )


def reached_some(
    ledger: Ledger, row: Delivery, reached: Mapping[str, str], digest: str, now: float
) -> None:
    ledger.run(
        "UPDATE outbox SET reached = ?, digest = ?, delivered_at = ?"
        f" WHERE {_SAME} AND status = 'pending'",
        *(json.dumps(reached), digest, now, *row.key),
    )


def hold_back(ledger: Ledger, row: Delivery, now: float, until: float) -> None:
    sql = "UPDATE outbox SET tried_at = ?, next_at = ?, hold_until = 0 WHERE id = ?"
    ledger.run(sql, now, until, row.id)


def hasten(ledger: Ledger, agency: str) -> None:
    """End the waits after failures. What was held back is looked at again."""
    sql = "UPDATE outbox SET next_at = 0 WHERE status = 'pending' AND agency = ? AND next_at > ?"
    ledger.run(sql, agency, _URGED)


def last_sent(ledger: Ledger, row: Delivery) -> Delivery | None:
    """The agency's latest delivery of the same product."""
    which = f"{_SAME} AND status = 'delivered' ORDER BY id DESC LIMIT 1"
    return next(iter(_deliveries(ledger, which, *row.key)), None)


def pending(ledger: Ledger) -> list[Delivery]:
    return _deliveries(ledger, "status = 'pending' ORDER BY id")


def every(ledger: Ledger) -> list[Delivery]:
    return _deliveries(ledger, "1 ORDER BY id")


def retry(ledger: Ledger, row: Delivery) -> bool:
    """Make an unsent delivery due now. It carries the product's newest revision."""
    cursor = ledger.run(
        "UPDATE outbox SET status = 'pending', next_at = ?, hold_until = 0, parked_at = NULL,"
        " error = CASE status WHEN 'withheld' THEN NULL ELSE error END"
        " WHERE id = ? AND status IN ('pending', 'cancelled', 'withheld')",
        *(_URGED, row.id),
    )
    return cursor.rowcount > 0


def cancel(ledger: Ledger, row: Delivery) -> bool:
    sql = "UPDATE outbox SET status = 'cancelled' WHERE id = ? AND status = 'pending'"
    return ledger.run(sql, row.id).rowcount > 0
