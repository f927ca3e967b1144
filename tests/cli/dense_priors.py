"""Priors as dense matrices, and a plain ADMM for them, to judge the program by."""
import functools
import itertools

import numpy as np

COLOUR = np.array([[0.3, 0.3, 0.3], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])


def groups(prior, shape, channels=1, couple="none", spacing=None, positions=None):
    """L, with the axes group, component and value."""
    factors = np.min(spacing) / np.array(spacing) if spacing else np.ones(len(shape))

    def along(axis, rows):
        eyes = [np.eye(length) for length in shape]
        eyes[axis] = rows
        return functools.reduce(np.kron, eyes)

    first, second = [], []
    for axis, length in enumerate(shape):
        steps = np.ones(length - 1) if positions is None else np.diff(positions)
        steps = steps / np.sort(steps)[(length - 2) // 2]
        slopes = np.diff(np.eye(length), axis=0) * factors[axis] / 2
        bends = np.diff(slopes / steps[:, None], axis=0) * factors[axis] / 2
        first.append(along(axis, np.pad(slopes, ((0, 1), (0, 0)))))
        second.append(along(axis, np.pad(bends, ((1, 1), (0, 0)))))
    second += [np.sqrt(2) * a @ b for a, b in itertools.combinations(first, 2)]
    parts = {"tv": first, "tv2": second, "tv12": first + second}[prior]
    mixing = COLOUR if couple == "colour" else np.eye(channels)
    rows = np.stack([np.kron(part, mixing) for part in parts], axis=1)
    return rows if couple == "none" else rows.reshape(np.prod(shape), -1, rows.shape[-1])


def penalty(analysis, x, mu):
    lengths = np.linalg.norm(analysis @ x, axis=1)
    return np.sum(np.where(lengths < mu, lengths**2 / (2 * mu or 1), lengths - mu / 2))


def minimiser(forward, z, weights, analysis, chi, mu, loss="squares", bounds=(-np.inf, np.inf)):
    """Of sum w loss(forward x - z) + chi penalty, for values and a chi of about 1."""
    flat = analysis.reshape(-1, analysis.shape[-1])
    gammas = np.repeat([1, 10, 0.3], [len(z), len(flat), flat.shape[1]])
    maps = np.vstack([forward, flat, np.eye(flat.shape[1])])
    solve = np.linalg.solve(maps.T * gammas @ maps, maps.T * gammas)
    state = np.zeros(len(maps))
    for _ in range(200_000):
        miss, field, values = np.split(state, [len(z), len(z) + len(flat)])
        miss, field = miss - z, field.reshape(analysis.shape[:2])
        pull = np.clip(miss, -weights, weights) if loss == "l1" else miss * weights / (1 + weights)
        lengths = np.linalg.norm(field, axis=1, keepdims=True)
        shrunk = field * (1 - chi / np.maximum(10 * lengths, 10 * mu + chi))
        points = np.concatenate([z + miss - pull, shrunk.ravel(), np.clip(values, *bounds)])
        x = solve @ (2 * points - state)
        step = maps @ x - points
        state += 1.8 * step
        if abs(step).max() < 1e-7:
            return np.clip(x, *bounds)
    raise AssertionError("the independent solver did not converge")
