"""The ``boilerhouse`` command.

Each module of this package that has a function ``command`` is the command of that name. Such a
module imports the library inside the function, which keeps ``--help`` quick.
"""

import atexit
import gc
import io
import signal
import sys
from importlib import import_module
from pkgutil import iter_modules

import typer

from .. import cli
from ..sim.errors import BoilerhouseError
from .terminal import plain


def application() -> typer.Typer:
    app = typer.Typer(
        help="Simulate a heating plant event by event, and say why anything happened.\n\n"
        "Start with: boilerhouse run district",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(_options)
    for found in iter_modules(cli.__path__):
        module = import_module(f"{cli.__name__}.{found.name}")
        if hasattr(module, "command"):
            # Left to itself, the list of commands cuts each line short.
            first_line = (module.command.__doc__ or "").partition("\n")[0]
            app.command(found.name, short_help=first_line)(module.command)
    return app


def _options(
    version: bool = typer.Option(False, "--version", help="Print the version and exit."),
) -> None:
    if version:
        from importlib.metadata import version as installed

        print(f"boilerhouse {installed('boilerhouse')}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Whatever the user can mend ends in a message and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Python's last collection of garbage would add a tenth of a second to every command.
    atexit.register(gc.freeze)
    # A plain kill then clears away unfinished files, as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        try:
            application()(arguments, prog_name="boilerhouse")
        except SystemExit as ended:
            # Typer takes a reader that stops early, as head does, for a failure.
            if isinstance(ended.__context__, BrokenPipeError):
                raise ended.__context__ from None
            raise
    except BoilerhouseError as error:
        print(plain(str(error)), file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        sys.exit(0)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"{place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        signal.signal(signal.SIGTERM, before)
