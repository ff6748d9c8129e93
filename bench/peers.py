"""Times OpenCV's dense inverse search and SciPy's FFT on one thread, and prints JSON for bench/kernels.ts.

Each argument is a folder with frame10.png, frame11.png and, if the truth is known, flow10.flo.
"""

import json
import sys
import timeit
from pathlib import Path

import cv2
import numpy as np
import scipy.fft


def time_flow(folder: Path) -> dict[str, float]:
    first, second = (np.asarray(cv2.imread(str(folder / f"frame1{i}.png"), cv2.IMREAD_GRAYSCALE)) for i in (0, 1))
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)

    def run() -> cv2.typing.MatLike:
        return search.calc(first, second, None)  # type: ignore[call-overload, no-any-return]

    result = {"milliseconds": 1e3 * min(timeit.repeat(run, number=1, repeat=30))}
    if (folder / "flow10.flo").exists():
        truth = np.asarray(cv2.readOpticalFlow(str(folder / "flow10.flo")))
        known = np.abs(truth).max(axis=2) < 1e9
        result["error"] = float(np.linalg.norm((np.asarray(run()) - truth)[known], axis=1).mean())
    return result


def time_fft() -> float:
    """Microseconds for each real single-precision tile, in a batch so that Python's overhead does not count."""
    tiles = np.random.default_rng(1).random((16, 64, 64), np.float32)
    return 1e6 * min(timeit.repeat(lambda: scipy.fft.rfft2(tiles), number=1, repeat=300)) / len(tiles)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    print(json.dumps({"fft": time_fft(), "flow": [time_flow(Path(folder)) for folder in sys.argv[1:]]}))
