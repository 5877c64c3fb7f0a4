"""`scarwatch deliveries`: list, retry, cancel and test. All are safe while the service runs."""

import sys
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import ConfigError, ScarwatchError
from .common import DEFAULT_CONFIG, AsJson, ConfigPath, print_json, progress_bar, settings

if TYPE_CHECKING:
    from ..station import Station

app = typer.Typer(help="List, retry, cancel and test deliveries.", no_args_is_help=True)
Ids = Annotated[list[int] | None, typer.Argument(metavar="[ID]...", show_default=False)]
AgencyName = Annotated[str | None, typer.Option(help="All of this agency's pending deliveries.")]


@app.command("list")
def list_deliveries(
    config: ConfigPath = DEFAULT_CONFIG,
    everything: Annotated[bool, typer.Option("--all", help="Finished ones too.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the deliveries that are pending."""
    import time

    from ...state import ledger, outbox
    from ..clock import iso
    from ..monitoring.status import readable
    from ..records.status import ListedDelivery

    with ledger.visiting(settings(config).station.state) as state:
        rows = outbox.every(state) if everything else outbox.pending(state)
    if as_json:
        return print_json(readable(list(map(ListedDelivery.of, rows))))
    for row in rows:
        said = row.error or ""
        if row.is_held_back(time.time()):
            said = (
                f"held back until {'no more old files come' if row.parked_at else iso(row.next_at)}"
            )
        print(
            f"{row.id:>6}  {row.status:<10}  {row.kind}/{row.name}  revision {row.revision}  "
            f"{row.agency}  tries {row.attempts}  {said}".rstrip()
        )
    if not rows:
        print("Nothing is pending.")


@app.command()
def retry(ids: Ids = None, agency: AgencyName = None, config: ConfigPath = DEFAULT_CONFIG) -> None:
    """Make pending, cancelled or withheld deliveries due now."""
    print(f"{_change('retry', ids, agency, config)} due now; the service will send them.")


@app.command()
def cancel(ids: Ids = None, agency: AgencyName = None, config: ConfigPath = DEFAULT_CONFIG) -> None:
    """Give up on pending deliveries."""
    print(f"{_change('cancel', ids, agency, config)} cancelled.")


def _change(action: str, ids: list[int] | None, agency: str | None, config: Path) -> int:
    from ...state import ledger, outbox

    if bool(ids) == bool(agency):
        raise ConfigError("give delivery ids, or --agency; `scarwatch deliveries list` shows both")
    change = outbox.retry if action == "retry" else outbox.cancel
    with ledger.visiting(settings(config).station.state, outbox=True) as state, state.transaction():
        if agency:
            rows = [row for row in outbox.pending(state) if row.agency == agency]
        else:
            rows = [row for row in outbox.every(state) if row.id in (ids or ())]
        changed = {row.id for row in rows if change(state, row)}
        if (left := sorted(set(ids or ()) - changed)) or not changed:
            raise ScarwatchError(
                f"there is nothing to {action} for {agency or ', '.join(map(str, left))}, so "
                "nothing was changed. See `scarwatch deliveries list --all`"
            )
    return len(changed)


@app.command()
def test(
    agency: str,
    config: ConfigPath = DEFAULT_CONFIG,
    anew: Annotated[
        bool, typer.Option("--anew", help="Take the agency's folder as new, wherever it now lies.")
    ] = False,
) -> None:
    """Send one agency a message that is marked as a test."""
    import time

    from ..delivery import folder, transports
    from ..delivery.package import trial_package
    from ..delivery.readiness import idle_settings

    loaded = settings(config)
    known = {entry.name: entry for entry in loaded.agency}
    if agency not in known:
        raise ConfigError(
            f"{config}: has no agency {agency!r}. It has: {', '.join(known) or 'none'}"
        )
    stamp = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
    for warning in idle_settings(known[agency]):
        print(f"warning: {warning}", file=sys.stderr)
    if anew:
        folder.forget(known[agency], loaded)
    package = trial_package(known[agency], loaded.station.name, stamp)
    transports.send(package, known[agency], loaded)
    if package.refusals:
        raise ScarwatchError(f"the test reached only some: {package.refusals}")
    print(f"The test reached {agency}.")


def deliver_now(station: "Station", days: Iterable[date]) -> list[str]:
    """One round for `--deliver`, with any of `days` that an agency never had. Gives the faults."""
    from ...state import outbox
    from ..delivery.courier import Dispatch
    from ..products import archive
    from ..products.revisions import offer

    for day in sorted(days):
        offer(station, "daily", str(day))
    archive.release(station, arriving=False, ended=True)
    dispatch, names = Dispatch(), {agency.name for agency in station.config.agency}
    with progress_bar("Delivering"):
        dispatch.start(station.config, station.clock, once=True)
        dispatch.wait()
    owed = [row for row in outbox.pending(station.ledger) if row.agency in names]
    waiting = [row for row in owed if not row.is_held_back(station.clock())]
    if held := len(owed) - len(waiting):
        print(f"{held} held back by `every_minutes`, for the next `--deliver` or `scarwatch run`.")
    faults = [f"delivery to {row.agency} failed: {row.error}" for row in waiting if row.error]
    return faults + [f"{len(waiting)} deliveries wait for `scarwatch run`"] * bool(waiting)
