"""Queue an alert for whatever a day's commit shows that an agency has not been told.

News is judged against what was told, not against the day before, so no rewind or rebuild can
repeat or lose any. A fire is known again by its outline, since a late file may change its id.
"""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

import msgspec
import numpy as np
import shapely

from ...state import outbox, products, told
from ..config.agencies import Agency
from ..geo.polygons import Shapes, on_grid
from ..records.alerts import Alert, AlertedFire
from ..records.fires import OUT, Feature, Fire, Near
from ..records.plain import recast
from ..station import Station


def queue_alerts(
    station: Station, product: products.Product, features: Sequence[Feature[Fire]]
) -> list[outbox.Key]:
    """Call inside the commit's transaction. Gives the outbox's keys of what was queued."""
    agencies = [agency for agency in station.config.agency if agency.alerts]
    # A rewind ends at the newest day, whose fires hold all that it changed.
    if not agencies or product.kind != "daily" or not _is_newest(station, product):
        return []
    standing = [feature for feature in features if feature.properties.status != OUT]
    fires = [feature.properties for feature in standing]
    shapes = on_grid(np.array([feature.shape for feature in standing], object), station.site.grid)
    name, queued = f"{product.name}-{product.revision:03}", []
    for agency in agencies:
        ours = [i for i in _in_region(station, agency, shapes) if fires[i].credible]
        if not station.ledger.meta(begun := f"alerts {agency.name}"):
            station.ledger.set_meta(begun, True)
            # What was announced before the agency took alerts, or before an upgrade, is no news.
            for i in (i for i in ours if _announced(fires[i]) < product.name):
                near = [item for item in fires[i].near if item.since < product.name]
                _remember(station, agency, "", fires[i], shapes[i], near)
        if not station.deliver:
            continue
        known, items = _known(station, agency, fires, shapes), []
        for i in (i for i in ours if _is_recent(station, fires[i], product.name)):
            if item := _news(station, fires[i], known[i]):
                items.append(item)
                _remember(station, agency, name, fires[i], shapes[i], item.newly_near)
        if items:
            _queue(station, agency, product, name, items)
            queued.append((agency.name, "alert", name))
    return queued


def _is_newest(station: Station, product: products.Product) -> bool:
    newest = products.newest_day(station.ledger)
    return newest is None or newest.name <= product.name


def _in_region(station: Station, agency: Agency, shapes: Shapes) -> list[int]:
    if not agency.region:
        return list(range(len(shapes)))
    regions = station.site.regions
    region = regions.shapes[regions.names.index(agency.region)]
    return [int(i) for i in np.flatnonzero(shapely.intersects(shapes, region))]


def _announced(fire: Fire) -> str:
    return fire.announced_on or fire.first_seen


def _days_before(day: str, count: int) -> str:
    return str(date.fromisoformat(day) - timedelta(count))


def _is_recent(station: Station, fire: Fire, day: str) -> bool:
    cutoff = _days_before(day, station.config.delivery.backlog_days)
    return max(fire.last_seen, _announced(fire)) > cutoff


def _key(item: Near) -> str:
    return f"{item.kind} {item.name}"


def _remember(
    station: Station,
    agency: Agency,
    alert: str,
    fire: Fire,
    shape: shapely.Geometry,
    near: list[Near],
) -> None:
    day = max(fire.last_seen, _announced(fire))
    entry = told.Told(agency.name, alert, day, shapely.to_wkb(shape), [*map(_key, near)])
    told.add(station.ledger, entry)


def _known(
    station: Station, agency: Agency, fires: list[Fire], shapes: Shapes
) -> list[list[told.Told]]:
    """For each fire, what the agency was told of it."""
    settings, found = station.config.fires, list[list[told.Told]]([] for _ in fires)
    starts = [_earliest(station, fire.first_seen) for fire in fires]
    if not fires or not (entries := told.since(station.ledger, agency.name, min(starts))):
        return found
    # Only the nearest fire claims an outline, so that one which starts beside it is still news.
    reach = max(settings.link_km / min(station.site.grid.ground_km), 1.5)
    outlines = shapely.from_wkb(np.array([entry.outline for entry in entries], object))
    for entry, fire in shapely.STRtree(shapes).query_nearest(outlines, max_distance=reach).T:
        if entries[entry].day >= starts[fire]:
            found[fire].append(entries[entry])
    return found


def _earliest(station: Station, day: str) -> str:
    """A correction may put an event later, but not by as long as a fire takes to go out."""
    return _days_before(day, station.config.fires.out_after_looks)


def _news(station: Station, fire: Fire, known: list[told.Told]) -> AlertedFire | None:
    # A merger hands on the later announcement of the two, which is no rekindling.
    merged = any(merge.date > _announced(fire) for merge in fire.merged)
    start = _earliest(station, fire.first_seen if merged else _announced(fire))
    if not any(entry.day >= start for entry in known):
        news = "rekindled" if known or fire.rekindled else "new"
        return recast(fire, AlertedFire, news=news, newly_near=fire.near)
    heard = {key for entry in known for key in entry.near}
    newly_near = [item for item in fire.near if _key(item) not in heard]
    return recast(fire, AlertedFire, news="near", newly_near=newly_near) if newly_near else None


def _queue(
    station: Station, agency: Agency, product: products.Product, name: str, fires: list[AlertedFire]
) -> None:
    alert = Alert(
        station=station.config.station.name,
        date=product.name,
        revision=product.revision,
        simulated=bool(product.headline["simulated"]),
        region=agency.region,
        fires=fires,
    )
    times = [fire.last_time for fire in fires if "T" in fire.last_time]
    seen = datetime.fromisoformat(max(times)).timestamp() if times else product.acquired
    message = msgspec.json.encode(alert).decode()
    outbox.queue_alert(station.ledger, agency.name, name, product.revision, seen, message)
