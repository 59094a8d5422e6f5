"""The dispatcher, which turns a controller's decisions into starts, stops and outputs."""

from .agent import Dispatcher

__all__ = ["Dispatcher"]
