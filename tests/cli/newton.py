"""Total-variation denoising by Newton's method in SciPy, to judge the program by."""
import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import spsolve

from support import huber


def differences(shape, spacing=None):
    """For each axis, half the forward differences along it, and 0 past the edge."""

    def along(axis, length):
        one = sparse.diags([np.append(-np.ones(length - 1), 0) / 2, 0.5], [0, 1], (length, length))
        before, after = (
            sparse.eye(int(np.prod(part))) for part in (shape[:axis], shape[axis + 1 :])
        )
        return sparse.kron(sparse.kron(before, one), after) * (
            min(spacing) / spacing[axis] if spacing else 1
        )

    return [along(axis, length) for axis, length in enumerate(shape)]


def objective(x, z, chi, mu, spacing=None):
    lengths = np.sqrt(sum((d @ x.ravel()) ** 2 for d in differences(z.shape, spacing)))
    return np.nansum((x - z) ** 2) / 2 + chi * huber(lengths, mu).sum()


def minimiser(z, chi, mu, spacing=None):
    """It solves for the change to the data, so that offsets and outliers cost it no digits."""
    ds = differences(z.shape, spacing)
    weights = 1.0 * ~np.isnan(z.ravel())
    base = np.where(weights > 0, z.ravel(), np.nanmedian(z))
    biases = [d @ base for d in ds]

    def parts(change, knee):
        slopes = [d @ change + bias for d, bias in zip(ds, biases)]
        lengths = np.maximum(np.sqrt(sum(slope**2 for slope in slopes)), knee)
        forces = sum(d.T @ (chi * slope / lengths) for d, slope in zip(ds, slopes))
        return slopes, lengths, weights * change + forces

    def direction(change, knee):
        slopes, lengths, gradient = parts(change, knee)
        along = sum(sparse.diags(s * (lengths > knee) / lengths) @ d for d, s in zip(ds, slopes))
        curvature = sparse.diags(chi / lengths)
        hessian = sum(d.T @ curvature @ d for d in ds) - along.T @ curvature @ along
        return -spsolve((hessian + sparse.diags(weights + 1e-7)).tocsc(), gradient)

    change = np.zeros(z.size)
    for knee in np.geomspace(max(mu, chi), mu, 12):
        for _ in range(200):
            step = direction(change, knee)
            low, high = 0, 1
            while high - low > 0.1 * high > 1e-15:
                middle = (low + high) / 2
                falls = parts(change + middle * step, knee)[2] @ step < 0
                low, high = (middle, high) if falls else (low, middle)
            change += low * step
            if np.linalg.norm(parts(change, knee)[2]) < (1e-9 if knee == mu else 1e-3) * chi:
                break
    assert np.linalg.norm(parts(change, mu)[2]) < 1e-9 * chi
    return (base + change).reshape(z.shape)
