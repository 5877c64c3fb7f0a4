"""A Cloud Optimized GeoTIFF's container: GDAL writes one with no pixels, and we add the tiles."""

import struct
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import rasterio.shutil
from rasterio.dtypes import dtype_rev, typename_fwd
from rasterio.io import MemoryFile

from ..geo.grid import Grid

BLOCK = 512
_TILE_OFFSETS, _TILE_BYTE_COUNTS, _LONG = 324, 325, 4  # TIFF 6.0
_OPTIONS = {"overviews": "FORCE_USE_EXISTING", "sparse_ok": "YES", "bigtiff": "NO"}
Shape = tuple[int, ...]  # bands, rows, columns


def empty_cog(
    levels: Sequence[Shape],
    dtype: np.dtype[Any],
    grid: Grid,
    tags: dict[str, str],
    nodata: float | None,
    codec: str,
) -> bytes:
    """`levels` are the shapes of the raster and then of its overviews."""
    root = _blank_vrt(levels[0], dtype, nodata)
    _add(root, "SRS", grid.crs)
    _add(root, "GeoTransform", ", ".join(repr(float(c)) for c in grid.transform.to_gdal()))
    metadata = _add(root, "Metadata")
    for key, value in tags.items():
        _add(metadata, "MDI", value, key=key)
    for band in root.findall("VRTRasterBand"):
        for shape in levels[1:]:
            overview, inline = _add(band, "Overview"), _blank_vrt(shape, dtype, nodata)
            _add(overview, "SourceFilename", ElementTree.tostring(inline, "unicode"))
            _add(overview, "SourceBand", band.get("band"))

    with MemoryFile(ElementTree.tostring(root), ext=".vrt") as source, MemoryFile() as target:
        rasterio.shutil.copy(
            source.name, target.name, driver="COG", blocksize=BLOCK, compress=codec, **_OPTIONS
        )
        return bytes(target.getbuffer())


def with_tiles(empty: bytes, levels: Sequence[Sequence[bytes]]) -> bytes:
    """Each level's compressed tiles, row by row, placed as GDAL's header promises: the smallest
    overview first, and each tile between its size and a repeat of its last four bytes."""
    head, parts, end = bytearray(empty), list[bytes](), len(empty)
    for directory, tiles in reversed(list(zip(_directories(empty), levels, strict=True))):
        offsets = []
        for tile in tiles:
            parts += struct.pack("<I", len(tile)), tile, tile[-4:]
            offsets.append(end + 4)
            end += len(tile) + 8
        _fill(head, directory[_TILE_OFFSETS], offsets)
        _fill(head, directory[_TILE_BYTE_COUNTS], [len(tile) for tile in tiles])
    return b"".join([head, *parts])


def _add(
    parent: ElementTree.Element, tag: str, text: object = "", **attributes: object
) -> ElementTree.Element:
    child = ElementTree.SubElement(parent, tag, {k: str(v) for k, v in attributes.items()})
    child.text = str(text)
    return child


def _blank_vrt(shape: Shape, dtype: np.dtype[Any], nodata: float | None) -> ElementTree.Element:
    count, height, width = shape
    root = ElementTree.Element("VRTDataset", rasterXSize=str(width), rasterYSize=str(height))
    for index, colour in enumerate(("Red", "Green", "Blue") if count == 3 else ("Gray",), 1):
        band = _add(root, "VRTRasterBand", dataType=typename_fwd[dtype_rev[dtype.name]], band=index)
        _add(band, "ColorInterp", colour)
        if nodata is not None:
            _add(band, "NoDataValue", nodata)
    return root


def _directories(tiff: bytes) -> Iterator[dict[int, int]]:
    """For each image in the file, where each tag's entry is. GDAL uses the machine's byte order."""
    link = 4
    while start := struct.unpack_from("=I", tiff, link)[0]:
        link = start + 2 + 12 * struct.unpack_from("=H", tiff, start)[0]
        yield {struct.unpack_from("=H", tiff, at)[0]: at for at in range(start + 2, link, 12)}


def _fill(tiff: bytearray, entry: int, numbers: list[int]) -> None:
    kind, count, address = struct.unpack_from("=HII", tiff, entry + 2)
    assert (kind, count) == (_LONG, len(numbers)), "GDAL laid the tiles out in another way"
    struct.pack_into(f"={count}I", tiff, address if count > 1 else entry + 8, *numbers)
