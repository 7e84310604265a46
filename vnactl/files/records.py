"""How the core's values stand in an archive's manifest. These keys are part of the stored formats."""

from dataclasses import asdict, fields
from typing import Any

from vnactl.calibration.adjustments import Adjustment
from vnactl.calibration.definitions import Coefficients, Table
from vnactl.calibration.job import Job, Measured, Medium, Setup, Slot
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
        "columns": reading.columns,
    }


def load_reading(record: Record, arrays: Arrays) -> Reading:
    frequency, sweeps = arrays.get(record["frequency_hz"], float, 1), arrays.get(record["sweeps"], complex, 4)
    columns = tuple(record["columns"])
    if sweeps.shape[1] != len(frequency) or sweeps.shape[2:] not in (
        [(len(columns), 1)] if columns else [(1, 1), (2, 2)]
    ):
        raise ValueError("a reading does not match its frequencies")
    return Reading(record["name"], frequency, sweeps, record["uncertainty"], columns)


def dump_job(job: Job, arrays: Arrays) -> Record:
    switch: Any = job.switch_terms
    if isinstance(switch, Job | Reading):
        switch = {"calibration": dump_job(switch, arrays)} if isinstance(switch, Job) else dump_reading(switch, arrays)
    return {
        "method": job.method,
        "band_hz": job.band,
        "setup": asdict(job.setup),
        "medium": asdict(job.medium),
        "warnings": job.warnings,
        "standards": [
            {"slot": _dump_holder(each.slot, "standard", arrays), "reading": dump_reading(each.reading, arrays)}
            for each in job.standards
        ],
        "switch_terms": switch,
        "adjustments": [_dump_holder(each, "fixture", arrays) for each in job.adjustments],
    }


def load_job(record: Record, arrays: Arrays) -> Job:
    if not record["standards"]:
        raise ValueError("it holds no standards")
    switch = record["switch_terms"]
    if isinstance(switch, dict):
        switch = load_job(switch["calibration"], arrays) if "calibration" in switch else load_reading(switch, arrays)
    return Job(
        method=record["method"],
        standards=tuple(
            Measured(Slot(**_load_holder(each["slot"], "standard", arrays)), load_reading(each["reading"], arrays))
            for each in record["standards"]
        ),
        band=record["band_hz"] and tuple(record["band_hz"]),
        switch_terms=switch,
        setup=Setup(**record["setup"]),
        warnings=tuple(record["warnings"]),
        medium=Medium(**_tuples(record["medium"])),
        adjustments=tuple(Adjustment(**_load_holder(each, "fixture", arrays)) for each in record["adjustments"]),
    )


def _dump_holder(holder: Slot | Adjustment, key: str, arrays: Arrays) -> Record:
    """Of a value whose field `key` may hold a standard."""
    standard = getattr(holder, key)
    return {**_shallow(holder), key: standard and _dump_standard(standard, arrays)}


def _load_holder(record: Record, key: str, arrays: Arrays) -> Record:
    return {**_tuples(record), key: record[key] and _load_standard(record[key], arrays)}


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
