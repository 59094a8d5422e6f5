"""A small matrix times a very wide one."""

import numpy as np

from ..sim.series import Floats

_ONE_THREAD = 200_000
"""Below so many multiplications OpenBLAS wakes no threads, which here only spin on other cores."""


def thin_product(small: Floats, wide: Floats) -> Floats:
    product = np.empty((len(small), wide.shape[1]))
    step = max(_ONE_THREAD // small.size, 16)
    for first in range(0, wide.shape[1], step):
        product[:, first : first + step] = small @ wide[:, first : first + step]
    return product
