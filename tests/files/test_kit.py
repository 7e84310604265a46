from pathlib import Path

import numpy as np
import pytest

from support import FLUSH, save
from vnactl import InputError
from vnactl.files.kit import load_kit

F = np.array([1e9, 5e9])


def kit(text):
    Path("kit.yaml").write_text(text, encoding="utf-8")
    return load_kit("kit.yaml")


def nominal(name, fields, head=""):
    return kit(f"{head}standards:\n  {name}: {{{fields}}}").standards[name].nominal(F, 50)


def test_a_data_sheets_units_and_si_units_give_one_standard():
    sheet = nominal("open", "delay: 30, loss: 2.2, c0: 50, c1: -300, c2: 20, c3: -0.16", "units: keysight\n")
    si = nominal("open", "delay: 30 ps, loss: 2.2 GOhm/s, c0: 50 fF, c1: -300e-27, c2: 20e-36, c3: -0.16e-45")
    np.testing.assert_allclose(sheet, si, rtol=1e-14)


@pytest.mark.parametrize(
    ("name", "field"),
    [
        *(("open", f"c{n}: 10") for n in range(4)),
        *((name, f"l{n}: 10") for n in range(4) for name in ("short", "load")),
        *((name, field) for name in ("open", "short", "load", "thru") for field in ("loss: 2", "z0: 49")),
        ("load", "resistance: 0"),
        ("load", "resistance: 51"),
    ],
)
def test_every_field_changes_the_standard(name, field):
    plain, changed = (nominal(name, f"delay: 30, {more}", "units: keysight\n") for more in ("", field))
    assert np.abs(plain - changed).max() > 1e-8


def test_an_opens_delay_counts_when_its_capacitance_is_zero():
    np.testing.assert_allclose(nominal("open", "delay: 30 ps, c0: 0")[:, 0, 0], np.exp(-2j * np.pi * F * 60e-12))


def test_a_standard_takes_from_the_kit_what_it_does_not_state():
    text = "serial: 0123\nsex: Female\nuncertainty: 1e-3\nstandards:\n  load:\n  open: {serial: 007, uncertainty: 0}\n"
    found = kit(text + f"  thru: {{data: {save('thru', FLUSH)}, sex: [male, female]}}")
    load, opened, thru = found.standards.values()
    assert (found.serial, opened.serial) == ("0123", "007")
    assert (load.uncertainty, opened.uncertainty) == (1e-3, 0)
    assert (load.sex, thru.sex, thru.span()) == (("female",), ("male", "female"), (1e9, 5e9))


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        (
            "open: {c3: -0.16}",
            r'line 2: open.c3 = -0.16 F/Hz³ makes the capacitance -9e\+29 F at 18 GHz.\n.*"-0.16e-45"',
        ),
        ("open: {c0: 50e-15}\nunits: keysight", "open.c0.*scaled twice"),
        ("open: {delay: 33.356}", "open.delay = 33.356 s"),
        ("open: {loss: 2.2}", "open.loss = 2.2 Ω/s"),
        ("open: {delay: 3 mm}", "open.delay.*ps"),
        ("open: {dealy: 30 ps}", 'line 2: unknown key "dealy". Did you mean "delay"'),
        ("short: {c0: 0}", "short.c0 does not apply"),
        ("load: {data: x.s1p, delay: 0}", "load.delay does not apply"),
        ("load: {data: x.s1p}", "line 2: x.s1p does not exist"),
        ("load: {uncertainty: 0,01}", "decimal comma"),
        ("load: {uncertainty: -1}", "is negative"),
        ("load: {resistance: '1,000'}", "ambiguous"),
        ("open: {delay: }", "line 2: delay has no value"),
        ("thru: {length: 15 mm}", "gives no delay"),
        ("open: {coefficient_uncertainty: {delay: 0.2}}", "Check its unit"),
        ("match: {}", "needs a role"),
        ("load: {}\n  load: {}", 'line 3: "load" is given twice'),
        ("load: {}\nversion: 2", "Upgrade vnactl"),
        ("load: {", "line 2: not valid YAML"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_field(entry, complaint):
    with pytest.raises(InputError, match=complaint):
        kit(f"standards:\n  {entry}")


def test_aliases_that_expand_without_bound_are_refused():
    levels = "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12))
    with pytest.raises(InputError, match="limit"):
        kit(f"a0: &a0 x\n{levels}")
