"""Names for the kinds of array that the training code passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# OpenCV's annotations do not keep the element type, so these differ only for the reader.
Floats = NDArray[Any]
Bytes = NDArray[Any]
Random = np.random.Generator

BLACK, WHITE = 16, 235


def to_codes(picture: Floats) -> Bytes:
    """From 0 to 1, to video's 8-bit luma."""
    return np.asarray(np.rint(BLACK + (WHITE - BLACK) * np.clip(picture, 0, 1)), np.uint8)


def from_codes(codes: Bytes) -> Floats:
    return (codes.astype(np.float32) - BLACK) / (WHITE - BLACK)


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))
