"""The shape of a day's use: a weight for each hour from midnight."""

from collections.abc import Iterator
from typing import TypeAlias

from ...sim.series import Floats, floats

Profile: TypeAlias = str | tuple[float, ...]

# All are assumptions. That of a town has the steady loss of its pipes in it.
PROFILES = {
    "flat": (1,) * 24,
    "home": (1, 0, 0, 0, 0, 2, 8, 12, 8, 5, 4, 4, 5, 5, 3, 3, 3, 5, 7, 9, 7, 5, 3, 1),
    "school": (0,) * 7 + (2, 6, 8, 12, 10, 18, 20, 12, 8, 4) + (0,) * 7,
    "sports": (0,) * 9 + (3, 5, 5, 5, 3, 3, 4, 6, 10, 13, 15, 15, 10, 3, 0),
    "town": (6,) * 5 + (9,) + (14,) * 3 + (11,) * 4 + (10,) * 4 + (12,) * 4 + (10, 10, 6),
}

PROFILE_HELP = f"{', '.join(PROFILES)}, or 24 weights from midnight"


def weights_of(profile: Profile) -> Floats:
    return floats(PROFILES[profile] if isinstance(profile, str) else profile)


def profile_problems(profile: Profile) -> Iterator[tuple[str, str]]:
    if isinstance(profile, str):
        if profile not in PROFILES:
            yield "profile", f'"{profile}" is unknown; choose from {", ".join(PROFILES)}'
    elif len(profile) != 24 or min(profile) < 0 or not any(profile):
        yield "profile", "must be 24 weights, none negative and not all zero"
