"""Every supported model."""

from ..model import Model
from . import alpha1, hiwonder, v2p2, wowwee, yahboom

MODELS: dict[str, Model] = {
    model.key: model
    for family in (wowwee, yahboom, alpha1, hiwonder, v2p2)
    for model in family.MODELS
}
