"""[detection], [scars] and [rules]."""

from typing import Literal

from ...algorithms import rules
from .fields import Section, Share

Detector = Literal["cfda", "igbp", "robust"]


class DetectionSettings(Section):
    algorithm: Detector = "cfda"
    implausible_share: Share = 0.01


class ScarSettings(Section):
    method: Literal["robust", "published"] = "robust"


class Rules(Section):
    cfda: rules.CfdaRules = rules.CfdaRules()
    igbp: rules.IgbpRules = rules.IgbpRules()
    robust: rules.RobustDetectionRules = rules.RobustDetectionRules()
    dynamic: rules.DynamicRules = rules.DynamicRules()
    hands: rules.HandsRules = rules.HandsRules()
    differencing: rules.DifferencingRules = rules.DifferencingRules()
    sky: rules.SkyRules = rules.SkyRules()
    robust_scars: rules.RobustScarRules = rules.RobustScarRules()
    robust_hands: rules.RobustHandsRules = rules.RobustHandsRules()
