"""The keys that say how a data file is read. Loads, fuels and the weather all have them."""

from ..sim.spec import Spec, setting, spec


@spec
class DataFile(Spec):
    """How to read a table, where the file itself does not settle it."""

    column: str | None = setting("The column that holds the values.", default=None)
    unit: str | None = setting("The values' unit, if the file does not state it.", default=None)
    timezone: str | None = setting(
        "The zone of stamps with no offset. By default the period's, else UTC.", default=None
    )
    gaps: str | None = setting(
        "How to fill gaps of more than three hours.", default=None, choices=("neighbours", "zero")
    )


@spec
class LoadFile(DataFile):
    """How to read a table of heat loads."""

    cumulative: bool | None = setting("Whether the values are meter readings.", default=None)
