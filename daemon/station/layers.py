"""The stored layers that both a day and a season read."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms.look import clear_ndvi
from ...algorithms.vegetation import PackedNdvi
from ...state import inputs
from ...state.blobs import Blobs
from ...state.ledger import Ledger
from ..records.passes import PassFacts
from ..records.plain import recast

_NOISY = ("ndvi", "last_clear", "brightness")
_STRIP_ROWS = 32  # which stay in the cache
SCAR = np.dtype([("pixel", np.int64), ("day", np.uint16)])
Scars = NDArray[np.void]  # of SCAR, sorted by pixel; days count on past New Year


def put_layer(blobs: Blobs, name: str, array: NDArray[Any]) -> str:
    """For a layer that lives only as long as a rewind may need it."""
    return blobs.put_array(array, noisy=name.endswith(_NOISY))


def stored_scars(ledger: Ledger, layers: Mapping[str, str]) -> Scars | None:
    return ledger.blobs.array(layers["scars"]) if "scars" in layers else None


def keep_greenest(best: PackedNdvi, ledger: Ledger, scene: inputs.Pass) -> None:
    """Raise a composite, in place, to the NDVI that the pass saw under a clear sky."""
    ndvi, sky = ledger.blobs.arrays(ledger.layers(scene.owner), "ndvi", "sky")
    under = best[recast(scene.facts, PassFacts).slices]
    for top in range(0, len(sky), _STRIP_ROWS):
        rows = slice(top, top + _STRIP_ROWS)
        np.maximum(under[rows], clear_ndvi(ndvi[rows], sky[rows]), out=under[rows])
