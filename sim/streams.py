"""Random streams. Each name has its own, so adding an agent changes no other's draws."""

from hashlib import sha256

import numpy as np


def stream(seed: int, name: str) -> np.random.Generator:
    """The generator that belongs to this seed and name."""
    digest = sha256(f"{seed}/{name}".encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
