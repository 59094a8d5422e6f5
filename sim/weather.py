"""The weather of a simulated period, whether read from a file or generated."""

import attrs

from .series import Steps


@attrs.frozen(kw_only=True, eq=False)
class Weather:
    """Series that cover the whole period. Irradiance is the mean over each step.

    A source with no irradiance leaves all three None. ``dni_w_m2`` and ``dhi_w_m2`` are there only
    if the source has them.
    """

    source: str
    """Where it comes from, for messages: a file's name, or "monthly normals"."""
    temperature_c: Steps
    ghi_w_m2: Steps | None = None
    dni_w_m2: Steps | None = None
    dhi_w_m2: Steps | None = None
    sun_offset_s: Steps | None = None
    """How long after the middle of a step its irradiance holds, if not at the middle."""
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float = 0.0
