"""The weather of a simulated period, whether read from a file or generated."""

import attrs

from .series import Steps


@attrs.frozen(kw_only=True, eq=False)
class Weather:
    """Series that cover the whole period. Irradiance is the mean over each step.

    A source with no irradiance leaves all three None. One with only the global irradiance leaves
    ``dni_w_m2`` and ``dhi_w_m2`` None.
    """

    source: str
    """Where it comes from, for messages: a file's name, or "monthly normals"."""
    temperature_c: Steps
    ghi_w_m2: Steps | None = None
    dni_w_m2: Steps | None = None
    dhi_w_m2: Steps | None = None
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float = 0.0
