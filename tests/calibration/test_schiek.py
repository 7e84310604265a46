"""The self-calibration formulas of Schiek and Gronefeld, in their mended forms, give what the methods solve."""

import numpy as np

import vnactl
from cases import CASES, LOAD, OPEN, SHORT, SYMMETRIC, Lab, delayed, two_port
from support import FLUSH, diagonal


def test_the_tan_formulas_for_any_thru():
    lab, t = Lab(), 0.9 * delayed(30e-12)
    lab.forward.s[:] = lab.reverse.s[:] = 0
    standards = (t[:, None, None] * FLUSH, two_port(0, 0.3j * t, 0.25, 0), SYMMETRIC)
    entries = [lab.two("thru", standards[0]), lab.two("attenuator", standards[1], False)]
    case = lab.case("tan", [*entries, lab.two("network", SYMMETRIC, False, estimate="short")], switch_terms="none")
    solved = {name: x.value for name, x in vnactl.solve(vnactl.load_job(case.write())).quantities.items()}

    thru, a, n = (lab.read(s).t for s in standards)
    qa, qn = a @ np.linalg.inv(thru), n @ np.linalg.inv(thru)
    b1, b3 = np.linalg.det(qa), np.linalg.det(qn)
    b2, b4, b5 = (np.trace(q, axis1=1, axis2=2) for q in (qa, qn, qa @ qn))
    roots = t * (b2 / 2 + np.array([[1], [-1]]) * np.sqrt(b2**2 / 4 - b1))
    kr = np.take_along_axis(roots, np.abs(roots).argmin(axis=0)[None], 0)[0]
    kf = kr / b1
    mf = (t**2 - kf * kr) / (kf * (b5 - kr * b4 / t))
    np.testing.assert_allclose([solved["attenuator_s21"], solved["attenuator_s12"]], [kf, kr])
    np.testing.assert_allclose(solved["network_s11"] ** 2, mf * mf * b3 - b4 * mf * t + t**2)


def test_the_tmrg_invariants():
    solved = vnactl.solve(vnactl.load_job(CASES["tmrg"](0).write())).quantities
    r, g, m, t = solved["open"].value, solved["short"].value, LOAD, 0.9j
    i, j, k = diagonal(OPEN, LOAD), diagonal(SHORT, OPEN), diagonal(LOAD, SHORT)
    product = np.linalg.inv(j - k) @ (i - j) @ np.linalg.inv(i - t * FLUSH) @ (t * FLUSH - k)
    above = -(g**2) * m**2 - g**2 * m * r + g**2 * r**2 + g**2 * t**2 + 3 * g * m**2 * r - g * m * r**2 + g * m * t**2
    above += -3 * g * r * t**2 - m**2 * r**2 - m**2 * t**2 + m * r * t**2 + r**2 * t**2
    np.testing.assert_allclose(np.trace(product, axis1=1, axis2=2), above / ((r - g) * (g - m) * (m * r - t**2)))
    b2 = np.linalg.det(product)
    np.testing.assert_allclose(b2, (t**2 - m * g) * (r - m) / ((t**2 - r * m) * (m - g)))
    np.testing.assert_allclose(r, (b2 * t**2 * (g - m) + m * (g * m - t**2)) / (b2 * m * (g - m) + g * m - t**2))
