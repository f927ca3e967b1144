"""What the solution leaves unexplained: the data less the solution under the operator."""
from typing import Any, Optional

import numpy as np

if not __package__:
    __import__("standalone").adopt(globals())

from .result import Array, Index, Result

# Beyond this, the arrays of a blur would take gigabytes.
MOST_VALUES = 2**25


def blurred(volume: Array, kernel: Array, boundary: str) -> Array:
    """Of slices, rows, columns and channels. NaN where an unknown boundary leaves it open."""
    margins = [((size - 1) // 2, size // 2) for size in kernel.shape]
    mode: Any = "wrap" if boundary == "periodic" else "symmetric"
    padded = np.pad(volume, [*margins, (0, 0)], mode)
    size, axes = padded.shape[:3], (0, 1, 2)
    product = np.fft.rfftn(padded, axes=axes) * np.fft.rfftn(kernel, size, axes)[..., None]
    valid = np.fft.irfftn(product, size, axes)[
        tuple(slice(taps - 1, None) for taps in kernel.shape)
    ]
    if boundary != "unknown":
        return np.asarray(valid)
    known = np.zeros(volume.shape, bool)
    known[tuple(slice(low, n - high) for (low, high), n in zip(margins, volume.shape))] = True
    return np.where(known, valid, np.nan)


def residual_of(result: Result, index: Index) -> Optional[Array]:
    """Nothing for plain denoising, or where the result does not hold the operator."""
    data = result.file["input"]
    identity = result.note("problem") == "denoise" or "\noperator identity\n" in result.note(
        "settings"
    )
    known = "kernel" in result.file or (identity and "whiteness" in result.file)
    if data.size > MOST_VALUES or not known:
        return None
    model = result.file["solution"][index]
    if not identity:
        space = model.shape[: 3 if result.is_volume("solution") else 2]
        volume = model.reshape(*(1,) * (3 - len(space)), *space, -1)
        kernel = result.file["kernel"][...]
        model = blurred(volume, kernel.reshape(-1, *kernel.shape[-2:]), result.note("boundary"))
    residual = data[...] - model.reshape(data.shape)
    if "weights" in result.file:
        residual[~(result.file["weights"][...] > 0)] = np.nan
    return None if np.isnan(residual).all() else np.asarray(residual)
