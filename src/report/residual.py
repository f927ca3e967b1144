"""What the solution leaves unexplained: the data less the solution under the operator."""
from typing import Any, Optional

import numpy as np

from result import Array, Index, Result

# Beyond this, the arrays of a blur would take gigabytes.
MOST_VALUES = 2**25


def blurred(image: Array, kernel: Array, boundary: str) -> Array:
    """Of rows by columns by channels. NaN where an unknown boundary leaves it open."""
    margins = [((size - 1) // 2, size // 2) for size in kernel.shape]
    mode: Any = "wrap" if boundary == "periodic" else "symmetric"
    padded = np.pad(image, [*margins, (0, 0)], mode)
    size = padded.shape[:2]
    product = np.fft.rfft2(padded, axes=(0, 1)) * np.fft.rfft2(kernel, size)[..., None]
    valid = np.fft.irfft2(product, size, axes=(0, 1))[kernel.shape[0] - 1 :, kernel.shape[1] - 1 :]
    if boundary != "unknown":
        return np.asarray(valid)
    known = np.pad(np.ones(image.shape[:2], bool), margins)
    inside = known[: image.shape[0], : image.shape[1]] & known[-image.shape[0] :, -image.shape[1] :]
    return np.where(inside[..., None], valid, np.nan)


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
        image = model.reshape(1, -1, 1) if model.ndim == 1 else np.atleast_3d(model)
        model = blurred(image, result.file["kernel"][...], result.note("boundary"))
    residual = data[...] - model.reshape(data.shape)
    if "weights" in result.file:
        residual[~(result.file["weights"][...] > 0)] = np.nan
    return None if np.isnan(residual).all() else np.asarray(residual)
