"""Calling a user's code, so that a mistake in it is reported with the time and the line."""

import inspect
import linecache
import numbers
import reprlib
import sys
import traceback
from collections.abc import Callable
from functools import partial
from types import CodeType, FrameType
from typing import Any, Generic, TypeVar

from ...sim.errors import BoilerhouseError, SimulationError
from ...sim.kernel import Simulation

T = TypeVar("T")

_MOST_LINES = 4


class BadAnswer(Exception):
    """What the user's code returned cannot be used."""


def number(value: Any, what: str, remedy: str = "give a number") -> float:
    """The value as a float. It may be infinite."""
    if type(value) is float and value == value:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise BadAnswer(f"{what} is {brief(value)}, which is no number; {remedy}")
    try:
        return float(value)
    except OverflowError:
        raise BadAnswer(f"{what} is too large; {remedy}") from None


def text(value: Any, what: str) -> str:
    if type(value) is str and value.isascii():
        return value
    if not isinstance(value, str):
        raise BadAnswer(f"{what} is {brief(value)}; give text in quotes")
    return str.__str__(value).encode(errors="replace").decode()


def brief(value: Any) -> str:
    return reprlib.repr(value)


def explain_failure(error: BaseException, file: str | None, otherwise: str = "") -> str:
    """The exception, and the lines of ``file`` through which it passed, the innermost last."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == file]
    places = [_place(frame.filename, frame.lineno or 0, frame.name) for frame in own]
    words = str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        words, places = error.msg, [_place(str(file), error.lineno or 0, "<module>")]
    if not isinstance(error, BoilerhouseError):
        words = type(error).__name__ + (f": {words}" if words else "")
    return "\n".join([words, *list(dict.fromkeys(places))[-_MOST_LINES:]]) + otherwise * (
        not places
    )


def _place(file: str, line: int, function: str) -> str:
    within = "" if function == "<module>" else f", in {function}"
    source = linecache.getline(file, line).strip()
    return f"  {file}, line {line}{within}" + (f"\n    {source}" if source else "")


def _code_of(function: Any) -> CodeType | None:
    """The code that runs when a function, method, instance or class of the user's is asked."""
    while isinstance(function, partial):
        function = function.func
    if not inspect.isroutine(function):
        owner = function if isinstance(function, type) else type(function)
        methods = (inspect.getattr_static(owner, name, None) for name in ("__call__", "__init__"))
        function = next(filter(inspect.isfunction, methods), None)
    return getattr(function and inspect.unwrap(function), "__code__", None)


class PluginCode(Generic[T]):
    """Asks a user's code, and passes its answer through ``check``, which raises `BadAnswer`."""

    def __init__(
        self,
        agent: str,
        sim: Simulation,
        written: Callable[..., Any],
        start: Callable[[], Callable[..., Any]],
        check: Callable[[Any], T],
    ) -> None:
        self._agent, self._sim, self._start, self._check = agent, sim, start, check
        self._code = _code_of(written)
        self._function: Callable[..., Any] | None = None
        self._frame: FrameType | None = None

    def __call__(self, view: Any) -> T:
        code = self._code
        watching = code is not None and sys.getprofile() is None
        try:
            if self._function is None:
                self._function = self._start()
            if not callable(self._function):
                raise BadAnswer("its class has no method __call__(self, view); add one")
            if watching:
                sys.setprofile(self._keep_frame)
            try:
                answer = self._function(view)
            finally:
                if watching:
                    sys.setprofile(None)
            return self._check(answer)
        except BadAnswer as fault:
            raise self._stop(f"{fault}{self._last_line()}") from None
        except (Exception, SystemExit) as error:
            why = explain_failure(error, code and code.co_filename, self._last_line())
            raise self._stop(why) from error

    def _keep_frame(self, frame: FrameType, event: str, argument: Any) -> None:
        # Only its frame knows at which line a function returned.
        if frame.f_code is self._code:
            self._frame = frame
            sys.setprofile(None)

    def _last_line(self) -> str:
        code, frame = self._code, self._frame
        if code is None:
            return ""
        line = frame.f_lineno if frame else code.co_firstlineno
        return "\n" + _place(code.co_filename, line, code.co_name)

    def _stop(self, why: str) -> SimulationError:
        when = self._sim.calendar.format_time(self._sim.now)
        return SimulationError(f"{self._agent} failed at {when}: {why}")
