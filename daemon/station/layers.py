"""The stored layers that both a day and a season read."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...algorithms.look import clear_ndvi
from ...algorithms.vegetation import PackedNdvi
from ...state import inputs
from ...state.ledger import Ledger
from ..records.passes import PassFacts
from ..records.plain import recast

SCAR = np.dtype([("pixel", np.int64), ("day", np.uint16)])
Scars = NDArray[np.void]  # of SCAR, sorted by pixel; days count on past New Year


def stored_scars(ledger: Ledger, layers: Mapping[str, str]) -> Scars | None:
    return ledger.blobs.array(layers["scars"]) if "scars" in layers else None


def keep_greenest(best: PackedNdvi, ledger: Ledger, scene: inputs.Pass) -> None:
    """Raise a composite, in place, to the NDVI that the pass saw under a clear sky."""
    seen = clear_ndvi(*ledger.blobs.arrays(ledger.layers(scene.owner), "ndvi", "sky"))
    under = best[recast(scene.facts, PassFacts).slices]
    np.maximum(under, seen, out=under)
