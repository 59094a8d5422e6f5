"""The ``boilerhouse`` command.

Each module of this package that has a function ``command`` is the command of that name. Such a
module imports the library inside the function, which keeps ``--help`` quick.
"""

import atexit
import gc
import io
import os
import signal
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

from .. import cli
from ..sim.errors import BoilerhouseError
from .terminal import plain

if TYPE_CHECKING:
    import typer

_NO_MEMORY = (
    "the memory ran out. Shorten the period, simulate fewer buildings, give fewer --jobs, or use "
    "a machine with more memory."
)
_NO_MEMORY_WORDS = ("failed to map segment", "Cannot allocate memory", "paging file is too small")
"""How a library says so, if there is no room to load it."""


def application() -> "typer.Typer":
    import typer  # here, where Ctrl-C is already caught

    def options(
        version: bool = typer.Option(False, "--version", help="Print the version and exit."),
    ) -> None:
        if version:
            from importlib.metadata import version as installed

            print(f"boilerhouse {installed('boilerhouse')}")
            raise typer.Exit

    app = typer.Typer(
        help="Simulate a heating plant event by event, and say why anything happened.\n\n"
        "Start with: boilerhouse run district",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(options)
    for found in iter_modules(cli.__path__):
        module = import_module(f"{cli.__name__}.{found.name}")
        if hasattr(module, "command"):
            # Left to itself, the list of commands cuts each line short.
            first_line = (module.command.__doc__ or "").partition("\n")[0]
            app.command(found.name, short_help=first_line)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Whatever the user can mend ends in a message and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Python's last collection of garbage would add a tenth of a second to every command.
    atexit.register(gc.freeze)
    # Arrow's own allocator would reserve some 40 MB to write a log.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    interrupts = []

    def interrupt(number: int, _frame: object) -> None:
        interrupts.append(number)
        sys.unraisablehook = _after_an_interrupt
        raise KeyboardInterrupt

    # A plain kill or a closed terminal then clears away unfinished files, as Ctrl-C does.
    numbers = [one for one in signal.Signals if one.name in ("SIGINT", "SIGTERM", "SIGHUP")]
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        application()(arguments, prog_name="boilerhouse")
        return
    except SystemExit as ended:
        # Typer takes a reader that stops early, as head does, for a failure.
        if not isinstance(ended.__context__, BrokenPipeError):
            raise
        sys.exit(0)
    except BrokenPipeError:
        sys.exit(0)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if interrupts:  # a library that is interrupted while it loads raises something else
            sys.exit(130)
        if (message := _message(error)) is None:
            raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    # Only here is the error gone, and with it all the memory that its frames held.
    print(plain(message), file=sys.stderr)
    sys.exit(2)


def _after_an_interrupt(fault: "sys.UnraisableHookArgs") -> None:
    """Python prints an error in an object's clean-up, and goes on. So it would with Ctrl-C."""
    if fault.exc_type is KeyboardInterrupt:
        import threading

        again = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
        again.daemon = True
        again.start()


def _message(error: Exception) -> str | None:
    """What to tell the user, or None for a fault of the program."""
    if isinstance(error, MemoryError):
        return _NO_MEMORY
    if isinstance(error, BoilerhouseError):
        return str(error)
    if any(words in str(error) for words in _NO_MEMORY_WORDS):
        return _NO_MEMORY
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}"
    return None
