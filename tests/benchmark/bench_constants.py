"""proving the constants of sparse matrices: whole commands that stop before the first iteration"""
import h5py
import numpy as np
import scipy.io
import scipy.sparse as sparse

from harness import Figure, best_of, cosplit


def band(size, *diagonals):
    return sparse.diags(diagonals, [-1, 0, 1], (size, size))


def figures():
    equation = "-problem equation -matrix_a a.mtx -matrix_b b.mtx"
    line = band(141, -1, 2, -1)
    cases = {
        "tridiagonal blur, n = 20,000": (
            band(20000, 0.2, 0.6, 0.2),
            "-problem restore -operator a.mtx -chi 0.5 -mu 0.1",
        ),
        "I + Laplacian, n = 20,000": (band(20000, -1, 3, -1), equation),
        "I + Laplacian, 141x141": (sparse.eye(141**2) + sparse.kronsum(line, line), equation),
        "convection-diffusion, n = 1,500": (band(1500, -1.3, 2, -0.7), equation),
    }
    for name, (a, options) in cases.items():
        scipy.io.mmwrite("a.mtx", a)
        scipy.io.mmwrite("b.mtx", 0.1 * sparse.eye(a.shape[0]))
        np.save("z.npy", np.random.default_rng(0).normal(size=a.shape[0]))
        solve = f"solve {options} -input z.npy -output r.h5 -overwrite"
        (seconds,) = best_of(3, lambda: cosplit(f"{solve} -split_max_it 0"))
        cosplit(solve)
        with h5py.File("r.h5") as result:
            assert result["reason"][...].item() == 1 and result.attrs["constants"] == "proven"
        yield Figure(f"{name}, s", seconds, at_most=1)
