"""Whether the start of a file is a delimited table."""

from ...geo.files.delimited import find_layout
from ...text import decode


def looks_like_table(start: bytes) -> bool:
    text = decode(start, "replace")[0]
    return "column 1: latitude of fire pixel" in text or find_layout(text) is not None
