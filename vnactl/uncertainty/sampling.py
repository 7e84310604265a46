"""Running the same formulas on drawn values in place of derivatives, for Monte Carlo and for what-if questions."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .array import DRAWS, Influence, Reals

# The values of an influence's variables, for the shape (variables, 1 or points).
Draws = Callable[[Influence, tuple[int, int]], Reals]


@contextmanager
def sampled(draws: Draws) -> Iterator[None]:
    """Within this block, `uncertain` gives plain values that are moved by these draws."""
    token = DRAWS.set(draws)
    try:
        yield
    finally:
        DRAWS.reset(token)


def random_draws(rng: np.random.Generator) -> Draws:
    """One draw of each influence, however often it is met: normal, or Student's t for few degrees of freedom."""
    drawn: dict[Influence, Reals] = {}

    def draws(influence: Influence, shape: tuple[int, int]) -> Reals:
        if influence not in drawn:
            dof = influence.dof
            drawn[influence] = rng.standard_normal(shape) * (
                1 if math.isinf(dof) else math.sqrt(dof / rng.chisquare(dof))
            )
        return drawn[influence]

    return draws
