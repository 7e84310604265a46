"""Finding a driver by name. The bundled ones come in by the same door as a third party's."""

from collections.abc import Callable
from importlib.metadata import entry_points

from vnactl.errors import InputError, suggestion

from .analyzer import Analyzer
from .connection import Connection


def find_driver(name: str) -> Callable[[Connection], Analyzer]:
    installed = entry_points(group="vnactl.drivers")
    if name not in installed.names:
        raise InputError(f'There is no driver "{name}". {suggestion(name, sorted(installed.names))}')
    driver: Callable[[Connection], Analyzer] = installed[name].load()
    return driver
