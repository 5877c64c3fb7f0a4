"""The layers of a vector file, and the sheets of a workbook, as the file has them."""

import csv
import io
import json
import re
import shutil
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import InputError
from ...text import decode
from . import markup
from .containers import Member
from .forms import Form

Shapes = NDArray[Any]  # of shapely geometries
LONLAT = "EPSG:4326"


@dataclass(frozen=True, eq=False)
class Layer:
    """`shapes` holds None for a feature that has none. `fault` says what the file lacks."""

    name: str
    shapes: Shapes
    fields: dict[str, NDArray[Any]]
    crs: str | None
    fault: str = ""


def layer_of(name: str, shapes: Sequence[object], records: Sequence[Mapping[str, Any]]) -> Layer:
    """A layer in longitude and latitude."""
    keys = dict.fromkeys(key for record in records for key in record)
    fields = {key: np.fromiter((record.get(key) for record in records), object) for key in keys}
    return Layer(name, np.fromiter(shapes, object), fields, LONLAT)


def as_text(value: object) -> str:
    """An attribute as a table would hold it."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def read_layers(member: Member) -> list[Layer]:
    """The layers of one of the `VECTORS`; none if it is JSON of some other kind."""
    with _explained(member):
        if member.form in (Form.KML, Form.GPX):
            found = markup.places(member.path.read_bytes())
            return [layer_of(member.path.stem, [p[0] for p in found], [p[1] for p in found])]
        if member.form == Form.JSON:
            return _json(member)
        if member.form == Form.SHAPEFILE:
            return _shapefile(member)
        if member.form == Form.GEODATABASE or _is_being_edited(member.path):
            return _through_gdal(str(member.path.absolute()))
        with _copied(member, ".gpkg" if member.form == Form.GEOPACKAGE else ".fgb") as copy:
            return _through_gdal(copy)


def read_sheets(member: Member) -> list[str]:
    """Each sheet of a workbook, as CSV."""
    import pyogrio

    options = {"OGR_XLSX_HEADERS": "DISABLE", "OGR_ODS_HEADERS": "DISABLE"}
    options |= {"OGR_XLSX_FIELD_TYPES": "STRING", "OGR_ODS_FIELD_TYPES": "STRING"}
    pyogrio.set_gdal_config_options(options)
    with _explained(member), _copied(member, f".{member.form.name.lower()}") as copy:
        texts = []
        for sheet in _through_gdal(copy):
            cells = zip(*(map(as_text, column) for column in sheet.fields.values()), strict=True)
            csv.writer(text := io.StringIO()).writerows(cells)
            texts.append(text.getvalue())
        return texts


@contextmanager
def _explained(member: Member) -> Iterator[None]:
    from pyogrio import errors

    unreadable = (errors.DataSourceError, errors.DataLayerError, shapely.errors.ShapelyError)
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on names and ids
            yield
    except (*unreadable, ValueError, ParseError, RecursionError) as error:
        raise InputError(
            f"{member.label}: is {member.form} that cannot be read ({error}). It may be cut "
            "short: download or export it again"
        ) from error


def _is_being_edited(path: Path) -> bool:
    """Whether a GeoPackage's latest changes are still in the log beside it."""
    return path.with_name(f"{path.name}-wal").exists()


@contextmanager
def _copied(member: Member, suffix: str) -> Iterator[str]:
    """GDAL goes by suffixes, and SQLite writes beside a file that it only reads."""
    with TemporaryDirectory(prefix="scarwatch-") as folder:
        yield shutil.copyfile(member.path, f"{folder}/copy{suffix}")


def _through_gdal(source: str, **options: str) -> list[Layer]:
    import pyogrio

    layers = []
    for name, _ in pyogrio.list_layers(source):
        meta, ids, wkb, columns = pyogrio.raw.read(
            source, layer=name, force_2d=True, datetime_as_string=True, return_fids=True, **options
        )
        shapes = np.full(len(ids), None) if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
        layers.append(
            Layer(name, shapes, dict(zip(meta["fields"], columns, strict=True)), meta["crs"])
        )
    return layers


def _json(member: Member) -> list[Layer]:
    text = decode(member.path.read_bytes())[0].strip()
    if re.search(
        r'"type"\s*:\s*"(?i:link|url)"\s*,\s*"properties"|"properties"\s*:\s*\{\s*"href"', text
    ):
        raise ValueError("its CRS is a link, and links are not followed")
    if re.search(r'"type"\s*:\s*"Topology"', text):
        driver = "TopoJSON"
    elif re.search(r'"esri(Geometry|FieldType)|"geometry"\s*:\s*\{\s*"(rings|paths|x)"', text):
        driver = "ESRIJSON"
    elif text[0] == "[" or not re.search(r'"type"\s*:\s*"(Feature|(Multi)?(Po|Line)|Geom)', text):
        return _json_records(member, text)
    else:
        several = text[0] == "\x1e" or re.match(r'\{.*"Feature".*\}\s*\n\{', text[: 1 << 20])
        driver = "GeoJSONSeq" if several else "GeoJSON"
    with TemporaryDirectory(prefix="scarwatch-") as folder:
        (copy := Path(folder, "copy.json")).write_text(text, encoding="utf-8")
        # Naming the driver keeps GDAL from following a virtual file to some other source.
        options = {"DATE_AS_STRING": "YES"} if driver == "GeoJSON" else {}
        layers = _through_gdal(f"{driver}:{copy}", **options)
    capped = re.search(r'"exceededTransferLimit"\s*:\s*true', text)
    fault = "is only the first page of its server's answer. Download the rest" if capped else ""
    listed = len(re.findall(r'"geometry"\s*:\s*\{\s*"(?:type|coordinates)"', text))
    if listed > (read := sum(layer.shapes.size for layer in layers)):  # GDAL skips them silently
        fault = f"has {listed:,} features, of which only {read:,} are well formed. Export it again"
    usual = LONLAT if driver != "ESRIJSON" else None
    names = {"copy": member.path.stem}
    return [
        replace(layer, name=names.get(layer.name, layer.name), crs=layer.crs or usual, fault=fault)
        for layer in layers
    ]


def _json_records(member: Member, text: str) -> list[Layer]:
    """A list of objects: alone, one a line, or as the one such list in an object."""
    if re.match(r"\{.*\}\s*\n\{", text[: 1 << 20]):
        text = f"[{','.join(filter(str.strip, text.split(chr(10))))}]"
    found = json.loads(text)
    if isinstance(found, dict) and not {"error", "errors"} & set(found):
        lists = [value for value in found.values() if isinstance(value, list) and value]
        found = lists[0] if len(lists) == 1 else None
    if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
        return []
    return [layer_of(member.path.stem, [None] * len(found), found)]


def _shapefile(member: Member) -> list[Layer]:
    def has(suffix: str) -> bool:
        return any(member.path.with_suffix(case).is_file() for case in (suffix, suffix.upper()))

    if lacking := [suffix for suffix in (".shp", ".shx") if not has(suffix)]:
        raise InputError(
            f"{member.label}: is a Shapefile without its {lacking[0]} file. Keep its .shp, .shx, "
            ".dbf and .prj files together, under one name"
        )
    with member.path.open("rb") as file:
        length = 2 * int.from_bytes(file.read(28)[24:], "big")
    if member.path.stat().st_size < length:  # GDAL would give the lost features no shape
        raise ValueError(f"it has {member.path.stat().st_size} of its {length} bytes")
    source = str(member.path.absolute())
    try:
        (layer,) = _through_gdal(source)
    except UnicodeError:  # its .cpg file is wrong
        (layer,) = _through_gdal(source, encoding="cp1252")
    if not has(".cpg"):
        for values in layer.fields.values():
            if values.dtype == object:
                values[:] = [_recoded(value) for value in values]
    fault = (
        "" if has(".dbf") else "has no attributes, as its .dbf file is missing. Put it beside it"
    )
    return [replace(layer, fault=fault)]


def _recoded(value: object) -> object:
    """Text of no stated encoding comes as Latin-1, though it is often UTF-8."""
    if isinstance(value, str) and not value.isascii() and max(value) <= "\xff":
        return decode(value.encode("latin-1"))[0]
    return value
