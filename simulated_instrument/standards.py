"""Standards and devices from their descriptions, each as far off as its stated uncertainty says it may be."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .networks import Complexes, Network, Reals, line, normal, scattering


def _offset_standard(spec: Mapping[str, Any]) -> Network:
    kind, reference = spec["kind"], float(spec.get("reference") or 50.0)
    delay, loss, z0 = float(spec.get("delay", 0)), float(spec.get("loss", 0)), float(spec.get("z0") or reference)
    polynomial = [float(each) for each in spec.get("polynomial", [0])]
    resistance, nepers = spec.get("resistance"), float(spec.get("attenuation", 0)) * np.log(10) / 20
    ohms = {"open": 0, "thru": 0, "short": 0, "load": reference if resistance is None else float(resistance)}[kind]

    def network(f: Reals) -> Complexes:
        omega, skin = 2 * np.pi * f, loss * np.sqrt(f / 1e9)
        chain = line(
            z0 + (1 - 1j) * skin / (2 * omega), (1 + 1j) * skin * delay / (2 * z0) + 1j * omega * delay + nepers
        )
        if kind == "thru":
            return scattering(chain, reference)
        reactive = 1j * omega * np.polyval(polynomial[::-1], f)
        end = (1, reactive) if kind == "open" else (ohms + reactive, 1)  # voltage and current
        voltage, current = (chain[:, row, 0] * end[0] + chain[:, row, 1] * end[1] for row in (0, 1))
        reflection = np.asarray((voltage - reference * current) / (voltage + reference * current), complex)
        return reflection.reshape(-1, 1, 1)

    return network


def _table(spec: Mapping[str, Any]) -> Network:
    known = np.array(spec["frequency"], dtype=float)
    s = np.array(spec["real"], dtype=float) + 1j * np.array(spec["imag"], dtype=float)
    if s.ndim != 3 or s.shape != (len(known), s.shape[1], s.shape[1]):
        raise ValueError("a table holds a square matrix for each frequency")

    def interpolated(f: Reals, column: Complexes) -> Complexes:
        """Magnitude and phase where a response is large; real and imaginary part where it may pass through zero."""
        size = np.interp(f, known, np.abs(column))
        turning = size * np.exp(1j * np.interp(f, known, np.unwrap(np.angle(column))))
        return np.where(size > 0.05, turning, np.interp(f, known, column))

    return lambda f: np.array([interpolated(f, c) for c in s.reshape(len(s), -1).T], complex).T.reshape(
        -1, *s.shape[1:]
    )


def _as_made(spec: Mapping[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    """The description with each uncertain coefficient drawn."""
    made = {**spec, "polynomial": [*spec.get("polynomial", []), 0, 0, 0, 0][:4]}
    for name, u in spec.get("coefficient_uncertainty", ()):
        if name[0] in "cl" and name[1:].isdigit():
            made["polynomial"][int(name[1])] += u * rng.standard_normal()
        else:
            made[name] = (
                (spec.get("reference") or 50.0) if made[name] is None else made[name]
            ) + u * rng.standard_normal()
    return made


def build(spec: Mapping[str, Any], rng: np.random.Generator) -> Network:
    nominal = _table(spec) if spec["kind"] == "table" else _offset_standard(_as_made(spec, rng))
    shape = nominal(np.array([1e9])).shape[1:]
    error, stated = normal(rng, shape), spec.get("uncertainty") or 0
    knots, sizes = (stated["frequency"], stated["values"]) if isinstance(stated, Mapping) else ([0], [stated])
    if spec.get("covariance"):
        variances, axes = np.linalg.eigh(np.array(spec["covariance"], dtype=float))
        drawn = (axes * np.sqrt(variances.clip(0))[:, None, :] @ axes.swapaxes(1, 2)) @ rng.standard_normal(
            2 * error.size
        )
        off = np.ascontiguousarray(drawn).view(complex).reshape(-1, *shape).swapaxes(1, 2)
        nominal = _table({**spec, "real": off.real + spec["real"], "imag": off.imag + spec["imag"]})
    order = slice(None, None, -1 if spec.get("flipped") else 1)
    return lambda f: (nominal(f) + error * np.interp(f, knots, sizes)[:, None, None])[:, order, order]
