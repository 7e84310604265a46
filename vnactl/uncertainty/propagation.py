"""From inputs to influences: sensitivities, covariance and the budget."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from .array import Array, Complexes, Influence, Input, Reals, Uncertain, value

# Influences are multiplied out this many variables at a time, which bounds the memory on long sweeps.
_BATCH = 32


def sensitivities(arrays: Sequence[Array]) -> Iterator[tuple[Influence, Complexes]]:
    """Each influence, with what one standard deviation of it adds to the arrays: (arrays, variables, points)."""
    carriers = [(i, x) for i, x in enumerate(arrays) if isinstance(x, Uncertain)]
    paths: dict[Influence, list[Input]] = defaultdict(list)
    for key in {key: None for _, x in carriers for key in x.derivatives}:
        for influence in key.blocks:
            paths[influence].append(key)
    for influence, keys in paths.items():
        total = np.zeros((len(arrays), len(keys[0].blocks[influence]), len(value(arrays[0]))), dtype=complex)
        for key in keys:
            block = key.blocks[influence].conj() if key.conjugated else key.blocks[influence]
            for i, x in carriers:
                if key in x.derivatives:
                    total[i] += x.derivatives[key] * block
        yield influence, total


def covariance(arrays: Sequence[Array]) -> Reals:
    """The (points, 2n, 2n) covariance of the real and imaginary part of each of n arrays, in that order."""
    points, size = len(value(arrays[0])), 2 * len(arrays)
    total = np.zeros((points, size, size))
    for batch in _batches(arrays):
        jacobian = np.ascontiguousarray(batch.T).view(float)  # (points, variables, 2n)
        total += jacobian.swapaxes(1, 2) @ jacobian
    return total


def stated_covariance(x: Array) -> Reals:
    """(points, 2, 2); NaN if x has no uncertainty at all, since that is not the same as one of zero."""
    return covariance([x]) if isinstance(x, Uncertain) else np.full((len(x), 2, 2), np.nan)


def _batches(arrays: Sequence[Array]) -> Iterator[Complexes]:
    waiting: list[Complexes] = []
    for _, block in sensitivities(arrays):
        waiting.append(block)
        if sum(each.shape[1] for each in waiting) >= _BATCH:
            yield np.concatenate(waiting, axis=1)
            waiting = []
    if waiting:
        yield np.concatenate(waiting, axis=1)


def variance_of_sum(x: Array, weights: Reals) -> float:
    """The variance of the weighted sum of Re x over frequency: a band mean, or a difference between two frequencies."""
    total = 0.0
    for influence, block in sensitivities([x]):
        terms = block[0].real * weights
        total += float(np.sum((terms if influence.per_point else terms.sum(axis=1)) ** 2))
    return total


def budget(x: Array) -> dict[str, Reals]:
    """For each label, its share of the variance of the real plus that of the imaginary part, over frequency."""
    lines: dict[str, Reals] = {}
    for influence, block in sensitivities([x]):
        lines[influence.label] = lines.get(influence.label, 0) + np.sum(np.abs(block[0]) ** 2, axis=0)
    return lines


def shares(x: Array) -> list[tuple[str, float]]:
    """The budget's labels with their part of the variance, averaged over frequency, the largest first."""
    lines = budget(x)
    total = np.maximum(sum(lines.values()), 1e-300)
    return sorted(((label, float(np.mean(line / total))) for label, line in lines.items()), key=lambda pair: -pair[1])
