"""`.vcal` files. They hold the job, not the error terms: loading one solves it again."""

from dataclasses import asdict
from pathlib import Path

from vnactl.calibration.job import Job, Measured, Setup
from vnactl.errors import InputError

from .archive import Arrays, pack, unpack
from .atomic import write_files
from .records import dump_reading, dump_slot, load_reading, load_slot

FORMAT_VERSION = 1


def require_vcal_name(path: Path) -> None:
    """Guards against a slip that would overwrite a job or a reading."""
    if path.suffix.lower() != ".vcal":
        raise InputError(f"A calibration's file name must end in .vcal: {path}.")


def write_vcal(path: Path, job: Job) -> None:
    arrays = Arrays()
    content = {
        "method": job.method,
        "band_hz": job.band,
        "setup": asdict(job.setup),
        "warnings": job.warnings,
        "standards": [
            {"slot": dump_slot(each.slot, arrays), "reading": dump_reading(each.reading, arrays)}
            for each in job.standards
        ],
        "switch_terms": job.switch_terms and dump_reading(job.switch_terms, arrays),
    }
    write_files({path: pack("calibration", FORMAT_VERSION, content, arrays)})


def read_vcal(path: Path) -> Job:
    with unpack(path, "calibration", FORMAT_VERSION) as (manifest, arrays):
        if not manifest["standards"]:
            raise ValueError("it holds no standards")
        return Job(
            method=manifest["method"],
            standards=tuple(
                Measured(load_slot(each["slot"], arrays), load_reading(each["reading"], arrays))
                for each in manifest["standards"]
            ),
            band=manifest["band_hz"] and tuple(manifest["band_hz"]),
            switch_terms=manifest["switch_terms"] and load_reading(manifest["switch_terms"], arrays),
            setup=Setup(**manifest["setup"]),
            warnings=tuple(manifest["warnings"]),
        )
