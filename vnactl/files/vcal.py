"""`.vcal` files. They hold the job, not the error terms: loading one solves it again."""

from pathlib import Path

from vnactl.calibration.job import Job
from vnactl.errors import InputError

from .archive import Arrays, pack, unpack
from .atomic import write_files
from .records import dump_job, load_job

FORMAT_VERSION = 1


def require_vcal_name(path: Path) -> None:
    """Guards against a slip that would overwrite a job or a reading."""
    if path.suffix.lower() != ".vcal":
        raise InputError(f"A calibration's file name must end in .vcal: {path}.")


def write_vcal(path: Path, job: Job) -> None:
    arrays = Arrays()
    write_files({path: pack("calibration", FORMAT_VERSION, dump_job(job, arrays), arrays)})


def read_vcal(path: Path) -> Job:
    with unpack(path, "calibration", FORMAT_VERSION) as (manifest, arrays):
        return load_job(manifest, arrays)
