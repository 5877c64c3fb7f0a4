"""Fire detection and burn mapping on NumPy arrays.

Reflectance is a fraction, temperature is in kelvin, and NaN marks a missing value.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .rules import (
    CfdaRules,
    DifferencingRules,
    DynamicRules,
    HandsRules,
    IgbpRules,
    RobustDetectionRules,
    RobustHandsRules,
    RobustScarRules,
    SkyRules,
)

if TYPE_CHECKING:
    from .arrays import Scene
    from .contextual import igbp
    from .dynamic import DynamicState, dynamic_step
    from .fixed_threshold import Detection, cfda
    from .power import Confidence, Measures, measure_hotspots
    from .radiometry import Radiometer, View
    from .registration import estimate_shift
    from .robust_detection import RobustDetection, robust_detect
    from .robust_scars import RobustState, robust_step
    from .robust_synergy import robust_hands
    from .sky import Sky, sky_mask
    from .synergy import BurnMap, hands, mhands
    from .vegetation import composite, ndvi, ndvi_differencing

__all__ = [
    "BurnMap",
    "CfdaRules",
    "Confidence",
    "Detection",
    "DifferencingRules",
    "DynamicRules",
    "DynamicState",
    "HandsRules",
    "IgbpRules",
    "Measures",
    "Radiometer",
    "RobustDetection",
    "RobustDetectionRules",
    "RobustHandsRules",
    "RobustScarRules",
    "RobustState",
    "Scene",
    "Sky",
    "SkyRules",
    "View",
    "cfda",
    "composite",
    "dynamic_step",
    "estimate_shift",
    "hands",
    "igbp",
    "measure_hotspots",
    "mhands",
    "ndvi",
    "ndvi_differencing",
    "robust_detect",
    "robust_hands",
    "robust_step",
    "sky_mask",
]

# Loaded on first use, so that reading the rules does not cost the import of numba.
_MODULES = {
    "arrays": ("Scene",),
    "contextual": ("igbp",),
    "dynamic": ("DynamicState", "dynamic_step"),
    "fixed_threshold": ("Detection", "cfda"),
    "power": ("Confidence", "Measures", "measure_hotspots"),
    "radiometry": ("Radiometer", "View"),
    "registration": ("estimate_shift",),
    "robust_detection": ("RobustDetection", "robust_detect"),
    "robust_scars": ("RobustState", "robust_step"),
    "robust_synergy": ("robust_hands",),
    "sky": ("Sky", "sky_mask"),
    "synergy": ("BurnMap", "hands", "mhands"),
    "vegetation": ("composite", "ndvi", "ndvi_differencing"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
