"""Whether a file that is no raster may be a hotspot table."""

from pathlib import Path

from ...errors import InputError
from ...geo.files.containers import Member
from ...geo.files.forms import PACKED, VECTORS, WORKBOOKS, Form, form_of, why_unusable
from ...geo.rasters import first_bytes
from ...text import decode
from .sheets import text_sheet

_REMEDIES = {
    Form.TEXT: "A table needs columns named latitude and longitude; list other files in "
    "`input.ignore`",
    Form.RASTER: "Send imagery unpacked",
    Form.PICTURE: "Imagery must hold measurements: send those, and list pictures in `input.ignore`",
}


def is_table(path: Path, *, may_be_raw: bool = False) -> bool:
    """False for binary data of no known form. What is known to be something else is refused,
    unless it `may_be_raw`: a channel's counts can happen to look like text."""
    form = form_of(path)
    if form in (Form.UNKNOWN, Form.RASTER):
        return False
    member = Member(path, str(path), form)
    if form in (*PACKED, *VECTORS, *WORKBOOKS):
        return True
    if form == Form.TEXT and text_sheet(member, decode(first_bytes(path, 1 << 16), "replace")[0]):
        return True
    if may_be_raw and form in (Form.TEXT, Form.XML):
        return False
    raise refusal(member)


def refusal(member: Member) -> InputError:
    if member.form in VECTORS and member.form != Form.JSON:
        cause = (
            f"is {member.form} with no points, so it is no table of hotspots. Give their centres"
        )
    else:
        usual = "Give the provider's CSV, or list the file in `input.ignore`"
        remedy = _REMEDIES.get(member.form, usual)
        meant_as_imagery = member.form == Form.PICTURE or ".tif" in member.path.suffix.lower()
        either = meant_as_imagery and member.form != Form.RASTER
        wanted = "a GeoTIFF or a table of hotspots" if either else "a table of hotspots"
        cause = why_unusable(member.path, member.form, wanted, remedy)
    return InputError(f"{member.label}: {cause}")
