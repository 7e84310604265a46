"""Hands on a simulated bench. They reach it through the instrument's own socket, with its SIM: commands."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from vnactl.calibration import grid
from vnactl.calibration.definitions import Table
from vnactl.calibration.standards import Standard
from vnactl.errors import InputError, suggestion
from vnactl.files.kit import standard_from_file
from vnactl.instrument import Connection
from vnactl.uncertainty import Complexes, Reals

from .plan import Step

NOTHING = "nothing"


def description(standard: Standard) -> dict[str, Any]:
    """A standard in the simulator's terms: its numbers, which the simulator turns into waves by its own model."""
    given = standard.definition
    numbers = (
        {
            "kind": "table",
            "frequency": given.frequency.tolist(),
            "real": given.s.real.tolist(),
            "imag": given.s.imag.tolist(),
        }
        if isinstance(given, Table)
        else {**asdict(given), "reference": standard.impedance}
    )
    traits = ("name", "identity", "uncertainty", "flipped")
    return {**numbers, **{trait: getattr(standard, trait) for trait in traits}}


def device_from_file(name: str, known: Iterable[str], folder: Path = Path()) -> Standard:
    if not (folder / name).is_file():
        raise InputError(
            f'The device "{name}" is no file, and the simulator has no such thing. {suggestion(name, known)}'
        )
    device = standard_from_file(folder / name, "device")
    if device.ports > 2:
        raise InputError(f"{name} has {device.ports} ports, and the simulator has two.")
    return device


class Robot:
    def __init__(self, connection: Connection) -> None:
        self._link = connection
        self._on_ports: dict[int, str] = {}

    def catalogue(self) -> list[str]:
        return list(json.loads(self._link.query("SIM:CATALOG?")))

    def lay_out(self, standard: Standard) -> None:
        self._send("SIM:DEFINE", description(standard))

    def connect(self, *names: str) -> None:
        """One two-port, or a one-port for each port."""
        self._send("SIM:CONNECT", names)
        self._on_ports = dict(enumerate(names, 1)) if len(names) == 2 else {}

    def loosen(self, port: int) -> None:
        self._send("SIM:LOOSEN", port)

    def connect_step(self, step: Step) -> None:
        wanted = {item.port: item.standard.name for item in step.items}
        if None in wanted:
            self.connect(wanted[None])
        else:
            staying = {port: name for port, name in self._on_ports.items() if name not in wanted.values()}
            self.connect(*(wanted.get(port) or staying.get(port, NOTHING) for port in (1, 2)))

    def connect_device(self, device: str, frequency: Reals, port: int | None, folder: Path = Path()) -> None:
        """One of the simulator's devices, or a Touchstone file. A one-port file goes on `port`."""
        if device in (known := self.catalogue()):
            self.connect(device)
            return
        table = device_from_file(device, known, folder)
        if not table.covers(frequency):
            raise InputError(f"{device} does not cover the sweep, which has {grid.describe(frequency)}.")
        self.lay_out(table)
        self.connect(*([NOTHING] if table.ports == 1 and port == 2 else []), table.name)

    def truth(self) -> Complexes:
        """The true (points, 2, 2) S-parameters of what is connected, at the last sweep's frequencies."""
        reply = json.loads(self._link.query("SIM:TRUTH?"))
        self._check()
        return np.asarray(np.array(reply["real"]) + 1j * np.array(reply["imag"]))

    def _send(self, command: str, argument: object) -> None:
        self._link.write(f"{command} {json.dumps(argument)}")
        self._check()

    def _check(self) -> None:
        if error := json.loads(self._link.query("SIM:ERROR?")):
            raise InputError(f"The simulator says: {error}.")
