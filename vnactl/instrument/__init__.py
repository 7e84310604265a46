"""All that a driver needs: the `Analyzer` protocol, and the conversation with an instrument."""

from vnactl.errors import InputError, InstrumentError

from .analyzer import Analyzer, Identity, Ratio, Stimulus, Sweep, Trace
from .connection import Connection

__all__ = [
    "Analyzer",
    "Connection",
    "Identity",
    "InputError",
    "InstrumentError",
    "Ratio",
    "Stimulus",
    "Sweep",
    "Trace",
]
