"""How the core's values stand in an archive's manifest. These keys are part of the stored formats."""

from dataclasses import asdict, fields
from typing import Any

from vnactl.calibration.definitions import Coefficients, Table
from vnactl.calibration.job import Slot
from vnactl.calibration.reading import Reading
from vnactl.calibration.standards import Standard

from .archive import Arrays

Record = dict[str, Any]


def dump_reading(reading: Reading, arrays: Arrays) -> Record:
    return {
        "name": reading.name,
        "frequency_hz": arrays.put(reading.frequency),
        "sweeps": arrays.put(reading.sweeps),
        "uncertainty": reading.uncertainty,
    }


def load_reading(record: Record, arrays: Arrays) -> Reading:
    frequency, sweeps = arrays.get(record["frequency_hz"], float, 1), arrays.get(record["sweeps"], complex, 4)
    if sweeps.shape[1:] not in ((len(frequency), 1, 1), (len(frequency), 2, 2)):
        raise ValueError("a reading does not match its frequencies")
    return Reading(record["name"], frequency, sweeps, record["uncertainty"])


def dump_slot(slot: Slot, arrays: Arrays) -> Record:
    return {**_shallow(slot), "standard": slot.standard and _dump_standard(slot.standard, arrays)}


def load_slot(record: Record, arrays: Arrays) -> Slot:
    return Slot(**{**record, "standard": record["standard"] and _load_standard(record["standard"], arrays)})


def _dump_standard(standard: Standard, arrays: Arrays) -> Record:
    given = standard.definition
    if isinstance(given, Table):
        definition = {"kind": "table", "frequency_hz": arrays.put(given.frequency), "s": arrays.put(given.s)}
    else:
        definition = asdict(given)
    return {**_shallow(standard), "definition": definition}


def _load_standard(record: Record, arrays: Arrays) -> Standard:
    given = record["definition"]
    definition = (
        Table(arrays.get(given["frequency_hz"], float, 1), arrays.get(given["s"], complex, 3))
        if given["kind"] == "table"
        else Coefficients(**_tuples(given))
    )
    return Standard(**{**_tuples(record), "definition": definition})


def _shallow(item: Any) -> Record:
    return {field.name: getattr(item, field.name) for field in fields(item)}


def _tuples(record: Record) -> Record:
    return {key: tuple(entry) if isinstance(entry, list) else entry for key, entry in record.items()}
