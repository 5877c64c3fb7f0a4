"""A product cut to one region, made from the whole product's own files."""

from typing import TypeVar

import numpy as np
import shapely
from msgspec import structs
from msgspec.json import decode

from ...algorithms.arrays import Mask
from ...state.blobs import sha256
from ..errors import ConfigError
from ..geo.polygons import covered_pixels, on_grid
from ..products import formats
from ..products.cog import Raster, read_cog
from ..products.day_files import day_files
from ..products.day_summary import statement, with_fires
from ..products.geopackage import read_geopackage
from ..products.season_files import PERIMETERS, season_files, season_statement
from ..products.statistics import coverage
from ..products.views import DayView, SeasonView
from ..records.evidence import FIRE, NOT_OBSERVED
from ..records.fires import Burn, Feature, Fire, Front, StaticSource
from ..records.hotspots import HotspotRow, positions
from ..records.plain import digest
from ..records.summaries import DaySummary, SeasonSummary
from ..station.site import Site

Files = dict[str, bytes]
P = TypeVar("P")
S = TypeVar("S", DaySummary, SeasonSummary)


def _features(files: Files, stem: str, record: type[P]) -> list[Feature[P]]:
    """Products of format 1 lack some of these files."""
    content = files.get(f"{stem}.geojson")
    return formats.from_geojson(content, record) if content else []


class RegionCut:
    def __init__(self, site: Site, name: str) -> None:
        if name not in site.regions.names:
            raise ConfigError(f"there is no region {name!r} on the grid; correct the agency's")
        self._site, self._name = site, name
        self._shape = site.regions.shapes[site.regions.names.index(name)]
        # A shore pixel whose centre is in no region goes to each region that touches it.
        touched = covered_pixels(self._shape, site.grid, touched=True)
        shore = touched[site.regions.labels.ravel()[touched] == 0]
        pixels = np.append(covered_pixels(self._shape, site.grid), shore)
        rows, columns = np.divmod(pixels if pixels.size else touched, site.grid.width)
        top, left = int(rows.min()), int(columns.min())
        self._window = np.s_[top : int(rows.max()) + 1, left : int(columns.max()) + 1]
        self.grid = site.grid.window(*self._window)
        self._inside: Mask = np.zeros(self.grid.shape, bool)
        self._inside[rows - top, columns - left] = True
        self._borders = [border - (left, top) for border in site.borders]

    def _raster(self, content: bytes, outside: int = 0) -> Raster:
        values = read_cog(content, self._window)
        return np.where(self._inside, values, values.dtype.type(outside))

    def _touching(self, features: list[Feature[P]]) -> list[Feature[P]]:
        placed = on_grid(np.array([f.shape for f in features], object), self._site.grid)
        hits = shapely.intersects(placed, self._shape)
        return [feature for feature, hit in zip(features, hits, strict=True) if hit]

    def _area(self, mask: Mask) -> float:
        return round(float(self.grid.areas_ha(np.flatnonzero(mask)).sum()), 1)

    def _summary(self, files: Files, kind: type[S]) -> S:
        """The totals are replaced by the caller. Passes, funnel and inputs stay the station's."""
        summary = decode(files["summary.json"], type=kind)
        rows = [row for row in summary.regions if row["region"] == self._name]
        return structs.replace(summary, region=self._name, regions=rows, landcover=[])

    def day(self, files: Files) -> tuple[Files, str]:
        """The files, and a digest of what they say of the region."""
        classes = self._raster(files["hotspots.tif"], NOT_OBSERVED)
        scars = self._raster(files["scars.tif"])
        picture = self._raster(files["image.tif"]) if "image.tif" in files else None
        spots = [f.properties for f in formats.from_geojson(files["hotspots.geojson"], HotspotRow)]
        under = self.grid.pixels_at(*positions(spots))
        spots = [s for s, p in zip(spots, under, strict=True) if p >= 0 and self._inside.flat[p]]
        fires = self._touching(_features(files, "fires", Fire))
        ids = {fire.properties.id for fire in fires}
        sources = self._touching(_features(files, "static_sources", StaticSource))

        seen = structs.asdict(coverage(classes[self._inside]))
        summary = structs.replace(self._summary(files, DaySummary), **seen)
        summary.hotspots, summary.hotspot_pixels = len(spots), int((classes == FIRE).sum())
        summary.hotspot_area_ha = self._area(classes == FIRE)
        summary.scar_area_ha = summary.scar_area_ha and self._area(scars > 0)
        summary = with_fires(summary, fires)
        summary.statement = statement(summary)
        rasters = sha256(classes.tobytes() + scars.tobytes())
        news = digest([rasters, spots, [fire.properties for fire in fires]])
        view = DayView(
            grid=self.grid,
            borders=self._borders,
            summary=summary,
            classes=classes,
            hotspots=spots,
            picture=picture,
            scars=scars,
            fires=fires,
            fronts=[f for f in _features(files, "fronts", Front) if f.properties.id in ids],
            static_sources=[source.properties for source in sources],
            places=self._site.settings.places,
            zone=self._site.zone,
        )
        return day_files(view), news

    def season(self, files: Files) -> tuple[Files, str]:
        burned = self._raster(files["burned.tif"], NOT_OBSERVED)
        burns = self._touching(read_geopackage(files["burns.gpkg"], Burn))
        summary = self._summary(files, SeasonSummary)
        area = summary.burned_area_ha and self._area(burned == 1)
        no_data = round(float(np.mean(burned[self._inside] == NOT_OBSERVED)), 4)
        own = summary.regions[0] if summary.regions else {}
        if summary.method == PERIMETERS:  # its pixels are only partly burned
            area = float(own.get("burned_area_ha") or 0)
        summary = structs.replace(
            summary,
            burned_area_ha=area,
            burns=len(burns),
            no_data_fraction=no_data,
            hotspots=own.get("hotspots"),
            areas={name: own.get(name) for name in summary.areas},
            statement=season_statement(area, len(burns), no_data, summary.method),
        )
        dates, loss = self._raster(files["burn_date.tif"]), self._raster(files["ndvi_loss.tif"])
        view = SeasonView(self.grid, self._borders, summary, burned, dates, loss, burns, None)
        return season_files(view, {}), sha256(burned.tobytes())
