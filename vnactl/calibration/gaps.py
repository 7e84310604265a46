"""The standards and readings of a job for which no uncertainty is stated."""

from .job import Job
from .methods import method_named


def gaps(job: Job) -> tuple[list[str], list[str]]:
    """The names of the definitions, and the labels of the readings."""
    unknown, bench = method_named(job.method).unknown, job.bench
    used = [slot.standard for slot in job.slots if slot.standard and slot.role not in unknown]
    # A flush thru is nothing but a connection.
    used = [each for each in used if not (each.assumed and each.role == "thru" and bench and bench.connector)]
    undefined = [standard.name for standard in used if not standard.states_uncertainty]
    single = [
        each.slot.label for each in job.standards if not (each.reading.states_noise or (bench and bench.states_noise))
    ]
    return list(dict.fromkeys(undefined)), list(dict.fromkeys(single))
