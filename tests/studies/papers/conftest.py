from functools import cache
from importlib import import_module

import pytest


@pytest.fixture(scope="session")
def paper():
    """``paper("ion")`` is that study, computed once for all tests."""
    return cache(lambda name: import_module(f"boilerhouse.studies.papers.{name}").study())
