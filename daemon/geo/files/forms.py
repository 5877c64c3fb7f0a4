"""Tell a file's form from its content, and say in its own terms why one is of no use."""

import html
import re
import zipfile
from enum import StrEnum
from pathlib import Path

from ...text import decode, printable
from ..rasters import first_bytes


class Form(StrEnum):
    """Each value is the form's name in a sentence."""

    ZIP = "a ZIP archive"
    TAR = "a tar archive"
    GZIP = "a gzip file"
    BZIP2 = "a bzip2 file"
    XZ = "an xz file"
    SHAPEFILE = "a Shapefile"
    GEOPACKAGE = "a GeoPackage"
    FLATGEOBUF = "a FlatGeobuf file"
    GEODATABASE = "a File Geodatabase"
    XLSX = "an Excel workbook"
    ODS = "an OpenDocument workbook"
    JSON = "JSON"
    KML = "KML"
    GPX = "GPX"
    TEXT = "text"
    PAGE = "a web page"
    XML = "XML"
    RASTER = "a raster"
    PICTURE = "a picture"
    PDF = "a PDF document"
    OLD_OFFICE = "an Office document of the old binary kind"
    OTHER_ARCHIVE = "a 7z or RAR archive"
    PARQUET = "a Parquet file"
    SHAPEFILE_PART = "a part of a Shapefile"
    UNKNOWN = "data of no known format"


PACKED = (Form.ZIP, Form.TAR, Form.GZIP, Form.BZIP2, Form.XZ)
WORKBOOKS = (Form.XLSX, Form.ODS)
VECTORS = (
    *(Form.SHAPEFILE, Form.GEOPACKAGE, Form.FLATGEOBUF, Form.GEODATABASE),
    *(Form.JSON, Form.KML, Form.GPX),
)
SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg", ".cst", ".qix", ".qpj", ".sbn", ".sbx")

_SIGNATURES = {
    Form.ZIP: (b"PK\3\4", b"PK\5\6"),
    Form.GZIP: (b"\x1f\x8b\x08",),
    Form.BZIP2: tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)),
    Form.XZ: (b"\xfd7zXZ\0",),
    Form.SHAPEFILE: (b"\0\0\x27\x0a" + bytes(20),),
    Form.GEOPACKAGE: (b"SQLite format 3\0",),
    Form.FLATGEOBUF: (b"fgb\3fgb",),
    Form.RASTER: (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"CDF\1", b"CDF\2", b"\x89HDF"),
    Form.PICTURE: (b"\xff\xd8\xff", b"\x89PNG", b"GIF87a", b"GIF89a"),
    Form.PDF: (b"%PDF-",),
    Form.OLD_OFFICE: (b"\xd0\xcf\x11\xe0",),
    Form.OTHER_ARCHIVE: (b"7z\xbc\xaf\x27\x1c", b"Rar!\x1a\x07"),
    Form.PARQUET: (b"PAR1",),
}
_REMEDIES = {
    Form.PAGE: "A server sent it in place of the data: check the address, and download it again",
    Form.OLD_OFFICE: "Save it as CSV or .xlsx",
    Form.OTHER_ARCHIVE: "Unpack it, or pack it as ZIP",
    Form.PARQUET: "Export it as CSV or GeoPackage",
    Form.SHAPEFILE_PART: "Give the .shp file of the same name, with this one beside it",
}
_ROOTS = {"kml": Form.KML, "gpx": Form.GPX, "html": Form.PAGE, "head": Form.PAGE, "body": Form.PAGE}
_COMPLAINT = re.compile(
    r"(?i)invalid|error|exception|exceed|denied|forbidden|unauthori[sz]ed|not found|unavailable|"
    r"too many|timed? ?out|bad gateway|maintenance"
)
_START = 1 << 16


def form_of(path: Path) -> Form:
    if path.is_dir() and path.suffix.lower() == ".gdb":
        return Form.GEODATABASE
    start = first_bytes(path, _START)
    if path.suffix.lower() in (".dbf", ".shx"):
        return Form.SHAPEFILE_PART
    for form, signatures in _SIGNATURES.items():
        if start.startswith(signatures):
            return _zipped_form(path) if form == Form.ZIP else form
    if start[257:262] == b"ustar":
        return Form.TAR
    text = decode(start, "replace")[0].strip().rstrip("\x1a")
    opening = (text.rstrip("\0") if "," in text else text)[:4096]  # a copy may end in zeros
    controls, plain = (len(re.findall(kind, opening)) for kind in (r"[\0-\x08\x0e-\x1d]", "[ -~]"))
    is_text = controls <= 2 + len(opening) // 100 and plain >= len(opening) // 3
    return _text_form(text) if is_text else Form.UNKNOWN


def _zipped_form(path: Path) -> Form:
    try:
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return Form.ZIP  # unpacking says what is wrong
    if "xl/workbook.xml" in names:
        return Form.XLSX
    return Form.ODS if {"mimetype", "content.xml"} <= names else Form.ZIP


def _text_form(text: str) -> Form:
    if re.match(r'\x1e?(\{\s*["}]|\[\s*[\]\[{])', text):
        return Form.JSON
    if not text.startswith("<"):  # raw counts can happen to be letters, but make no lines
        return Form.TEXT if len(text) < 1024 or re.search(r"[\r\n]", text) else Form.UNKNOWN
    if re.match(r"(?i)<!doctype html", text):
        return Form.PAGE
    root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?-->", "", text[:4096]))
    return _ROOTS.get(root[1].lower(), Form.XML) if root else Form.TEXT


def opening_words(text: str) -> str:
    """The start of a page or a message, without its markup."""
    bare = re.sub(r"(?is)<(script|style)\b.*?(</\1>|$)|<[^>]*>", " ", text[:8192])
    words = " ".join(printable(html.unescape(bare)).split())
    return words if len(words) <= 160 else f"{words[:157]}..."


def why_unusable(path: Path, form: Form, wanted: str, remedy: str) -> str:
    """The cause and the remedy. `remedy` serves where the form has none of its own."""
    remedy, quoted = _REMEDIES.get(form, remedy), ""
    if form in (Form.TEXT, Form.PAGE, Form.XML, Form.JSON):
        words = opening_words(decode(first_bytes(path, _START), "replace")[0])
        quoted = f' (it begins "{words}")' if words else " (it is blank)"
        if form != Form.PAGE and _COMPLAINT.search(words) and path.stat().st_size < _START:
            return (
                f'is a server\'s error message, not {wanted}: "{words}". Mend what it complains '
                "of, and download the file again"
            )
    return f"is not {wanted}, but {form}{quoted}. {remedy}"
