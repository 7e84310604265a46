"""The facts about a calibration and a measurement, in words, for the terminal, the report and file headers."""

from vnactl.calibration import grid
from vnactl.calibration.definitions import Table
from vnactl.calibration.job import Setup
from vnactl.calibration.solution import Solution
from vnactl.calibration.standards import Standard
from vnactl.units import hertz, listing

NOT_RECORDED = "not recorded"


def _date(setup: Setup | None) -> str:
    return setup.date.replace("T", " ") if setup and setup.date else NOT_RECORDED


def calibration_facts(solution: Solution) -> dict[str, str]:
    setup = solution.job.setup
    return {
        "Method": f"{solution.title}, port {listing([str(port) for port in solution.ports])}",
        "Calibrated": _date(setup),
        "Instrument": f"{setup.instrument}, firmware {setup.firmware}" if setup.instrument else NOT_RECORDED,
        "Bench": setup.bench or NOT_RECORDED,
        "Kit": setup.kit or "none: the job defines the standards",
        "Sweep": grid.describe(solution.frequency),
        "Power": NOT_RECORDED if setup.power is None else f"{setup.power:g} dBm",
        "IF bandwidth": hertz(setup.if_bandwidth) if setup.if_bandwidth else NOT_RECORDED,
        "Reference impedance": f"{solution.impedance:g} ohm",
    }


def device_facts(name: str, sweeps: int, setup: Setup | None) -> dict[str, str]:
    return {"Device": name, "Measured": _date(setup), "Sweeps averaged": str(sweeps)}


def connector(standard: Standard) -> str:
    return " ".join(filter(None, [standard.connector, " to ".join(standard.sex)]))


def standard_rows(solution: Solution) -> list[dict[str, str]]:
    rows = []
    for each in solution.job.standards:
        standard = each.slot.standard
        row = {"Standard": each.slot.label, "Serial": "", "Connector": "", "Defined by": "", "Uncertainty": ""}
        if standard:
            stated = "not stated" if standard.uncertainty is None else f"{standard.uncertainty:g}"
            row |= {
                "Serial": standard.serial or "",
                "Connector": connector(standard),
                "Defined by": "data" if isinstance(standard.definition, Table) else "coefficients",
                "Uncertainty": stated + " (illustrative)" * standard.illustrative,
            }
        rows.append({**row, "Sweeps": str(len(each.reading.sweeps))})
    return rows


def caveats(solution: Solution) -> list[str]:
    """What a reader must know before trusting the figures."""
    notes = []
    if solution.job.setup.simulated:
        notes.append("These readings come from the simulator, not from an instrument.")
    if any(slot.standard and slot.standard.illustrative for slot in solution.job.slots):
        notes.append("The kit's uncertainties are illustrative: they come from no data sheet or certificate.")
    return notes
