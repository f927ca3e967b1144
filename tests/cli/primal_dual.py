"""Least squares with total variation by Chambolle and Pock's method, to judge the program by."""
import numpy as np
import scipy.sparse as sparse

from newton import differences


def minimiser(forward, z, shape, chi, bounds=(-np.inf, np.inf), tau=1.0, iterations=5000):
    """At mu = 0, for an operator whose norm is at most 1."""
    ds = sparse.vstack(differences(shape)).tocsr()
    back, ds_back = forward.T, ds.T.tocsr()
    sigma = 1 / (tau * (1 + len(shape)))
    x = ahead = np.zeros(ds.shape[1])
    r, u = np.zeros(z.size), np.zeros((len(shape), x.size))
    for _ in range(iterations):
        r = (r + sigma * (forward @ ahead - z.ravel())) / (1 + sigma)
        u += sigma * (ds @ ahead).reshape(u.shape)
        u /= np.maximum(1, np.linalg.norm(u, axis=0) / chi)
        before, x = x, np.clip(x - tau * (back @ r + ds_back @ u.ravel()), *bounds)
        ahead = 2 * x - before
    return x.reshape(shape)
