"""What an uncertainty leaves out because nobody stated it."""

from collections.abc import Sequence

from vnactl.units import listing

from .fifteen_term import FifteenTerm
from .job import Job
from .methods import method_named
from .reading import Reading
from .solution import Solution


def not_stated(solution: Solution, devices: Sequence[Reading] = (), transmission: bool = False) -> tuple[str, ...]:
    if not solution.uncertainty:
        return ("everything: the calibration was solved for values alone",)
    job, method = solution.job, solution.method
    undefined, single = _gaps(job)
    if isinstance(job.switch_terms, Job) and method.needs_switch_terms and any(_gaps(job.switch_terms)):
        undefined.append("standards or readings of the calibration for the switch terms")
    if isinstance(job.switch_terms, Reading) and method.needs_switch_terms and not job.switch_terms.states_noise:
        single.append("switch terms")
    if not all(device.states_noise for device in devices):
        single.append("device")
    lines = [f"the definition of {listing(undefined)}"] if undefined else []
    lines += [f"noise, with one sweep only, of the {listing(single)}"] if single else []
    if any(
        slot.role in ("reflect", "network") and slot.role in method.unknown and slot.asymmetry is None
        for slot in job.slots
    ):
        lines.append("the difference of the reflect or network between the two ports")
    uses_lengths = not devices or any(each.kind in ("shift", "line_capacitance") for each in job.adjustments)
    if uses_lengths and any(slot.length and slot.length_uncertainty is None for slot in job.slots):
        lines.append("the lengths of the lines")
    lines += [f"the {each.label}" for each in job.adjustments if not each.states_uncertainty]
    if transmission and not isinstance(solution.model, FifteenTerm) and all(s.role != "isolation" for s in job.slots):
        lines.append("crosstalk, as no isolation was measured")
    if not method.powers:
        return (*lines, "receiver linearity, drift, cable stability and connector repeatability")
    if job.medium.position_uncertainty is None and job.method != "six-port":
        lines.append("the positions of the probes")
    return (*lines, "detector linearity, drift, connector repeatability, and the line's loss and permittivity")


def _gaps(job: Job) -> tuple[list[str], list[str]]:
    """The definitions without an uncertainty, and the readings without one."""
    unknown = method_named(job.method).unknown
    used = [slot.standard for slot in job.slots if slot.standard and slot.role not in unknown]
    undefined = [standard.name for standard in used if standard.uncertainty is None]
    single = [each.slot.label for each in job.standards if not each.reading.states_noise]
    return list(dict.fromkeys(undefined)), list(dict.fromkeys(single))
