"""1-D denoising by lprs to 1e-8 beside its peers: chi = 0.7, mu = 1e-4, one core"""
import h5py
import numba
import numpy as np
import scipy.optimize

from harness import Figure, best_of, best_of_tao, cosplit, measure, seconds_of, widths

CHI, MU, TOLERANCE = 0.7, 1e-4, 1e-8
TAU = np.sqrt(MU / (MU + CHI / 2))


def pull_pairs(v, step):
    reach = step * CHI / 2
    move = np.clip((v[1::2] - v[:-1:2]) * (reach / (2 * (MU + reach))), -reach, reach)
    v[:-1:2] += move
    v[1::2] -= move


def prs_start(z):
    x = z.copy()
    slope = TAU * CHI / 2 * np.clip((z[1::2] - z[::2]) / (2 * MU), -1, 1)
    x[::2] -= slope
    x[1::2] += slope
    return x


def numpy_prs(z, x, iterations):
    """Returns the estimate before the last step."""
    blend = TAU / (1 + TAU) * z
    for _ in range(iterations):
        y = x.copy()
        pull_pairs(y, TAU)
        v = (2 * y - x) / (1 + TAU) + blend
        pull_pairs(v[1:], TAU / (1 + TAU))
        x += 2 * (v - y)
    return y


@numba.njit(fastmath=True)
def reflect(left, right, keep, z_left, z_right, step):
    """Reflects through the resolvent of some pairs. It is written so that it vectorises."""
    reach = step * CHI / 2
    gain = reach / (2 * (MU + reach))
    for j in range(len(left)):
        p, q = left[j], right[j]
        a, b = (p, q) if z_left is None else (p * keep + z_left[j], q * keep + z_right[j])
        move = (b - a) * gain
        move = reach if move > reach else move
        move = -reach if move < -reach else move
        left[j], right[j] = 2 * (a + move) - p, 2 * (b - move) - q


def numba_prs(z, x, iterations):
    """The same in two sweeps, on even and odd samples kept apart."""
    share = TAU / (1 + TAU)
    p, q, zp, zq = x[::2].copy(), x[1::2].copy(), share * z[::2], share * z[1::2]
    for _ in range(iterations):
        reflect(p, q, 1.0, None, None, TAU)
        reflect(q[:-1], p[1:], 1 - share, zq[:-1], zp[1:], share)
        p[0] = 2 * (p[0] * (1 - share) + zp[0]) - p[0]
        q[-1] = 2 * (q[-1] * (1 - share) + zq[-1]) - q[-1]
    x[::2], x[1::2] = p, q


def value_and_gradient(x, z):
    d = np.diff(x) / 2
    clamped = np.clip(d, -MU, MU)
    flux = CHI / (2 * MU) * clamped
    return (x - z) @ (x - z) / 2 + flux @ (2 * d - clamped), x - z - np.diff(
        flux, prepend=0, append=0
    )


def problem(length):
    cosplit(f"generate steps -n {length} -output {length}.h5")
    cosplit(f"solve -input {length}.h5 -chi {CHI} -mu {MU} -split_rtol 1e-12 -output x{length}.h5")
    with h5py.File(f"x{length}.h5") as result:
        return result["input"][...], result["solution"][...].ravel()


def error_of(y, exact):
    return np.linalg.norm(y - exact) / np.linalg.norm(exact)


def iterations_to_arrive(z, exact):
    """Peers have no certificate, so they are told for free when they have arrived."""
    x = prs_start(z)
    for count in range(0, 10000, 4):
        if error_of(numpy_prs(z, x.copy(), 1), exact) <= TOLERANCE:
            return count
        numba_prs(z, x, 4)
    raise RuntimeError("the peer does not converge")


def scipy_figures(own_per_sample):
    z, exact = problem(2**14)
    found = []
    seconds = seconds_of(
        lambda: found.append(
            scipy.optimize.minimize(
                value_and_gradient,
                z,
                (z,),
                "L-BFGS-B",
                True,
                options={"ftol": 0, "gtol": 0, "maxiter": 10**5, "maxfun": 10**5},
            )
        )
    )
    yield Figure(
        f"SciPy L-BFGS-B, N = 2^14, which stops at {error_of(found[0].x, exact):.0e} / cosplit",
        seconds / len(z) / own_per_sample,
    )


def figures():
    z, exact = problem(2**20)
    count = iterations_to_arrive(z, exact)
    numba_time, numpy_time = best_of(
        3,
        lambda: seconds_of(lambda: numba_prs(z, prs_start(z), count)),
        lambda: seconds_of(lambda: numpy_prs(z, prs_start(z), count)),
    )
    yield Figure(f"Numba PRS, {count} iterations, ns per sample", numba_time / len(z) * 1e9)
    for width in reversed(widths()):
        runs = [
            measure(f"denoising {len(z)}.h5 {CHI} {MU} {TOLERANCE}", width=width) for _ in range(3)
        ]
        own, with_history = (min(run[name] for run in runs) for name in ("cosplit", "with_history"))
        yield Figure(f"{width}: lprs at N = 2^20, ns per sample", own / len(z) * 1e9)
        yield Figure(f"{width}: Numba PRS / lprs", numba_time / own, at_least=2.2)
        yield Figure(f"{width}: NumPy PRS / lprs", numpy_time / own, at_least=60)
        yield Figure(
            f"{width}: time added by the default history", with_history / own - 1, at_most=0.3
        )

    cosplit(f"generate steps -n {2**16} -output short.h5")
    method, seconds = best_of_tao(measure(f"denoising short.h5 {CHI} {MU} {TOLERANCE} tao"))
    yield Figure(
        f"TAO {method}, per sample at N = 2^16 / cosplit",
        seconds / 2**16 / (own / len(z)),
        at_least=200,
    )
    yield from scipy_figures(own / len(z))
