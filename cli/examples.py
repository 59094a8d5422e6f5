"""``boilerhouse examples``."""

from .options import AsJson
from .terminal import print_json, print_table, say


def command(as_json: AsJson = False) -> None:
    """List the bundled examples."""
    from ..scenarios.bundled import examples

    if as_json:
        print_json([{"name": name, "title": title} for name, title in examples().items()])
    else:
        print_table(examples().items(), ["Example", "What it is"])
        say("\nRun one with `boilerhouse run NAME`, or copy it with `boilerhouse new NAME`.")
