"""The calibration methods, by the name that jobs and procedures use."""

from vnactl.errors import InputError, suggestion

from .interface import Method
from .sol import SOL
from .solt import SOLT

METHODS = {"sol": SOL, "solt": SOLT}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f'There is no method "{name}". {suggestion(name, METHODS)}')
    return METHODS[name]
