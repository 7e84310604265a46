"""What can be connected to the ports. A network maps frequencies to S-parameters, (points, ports, ports)."""

import zlib
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Network: TypeAlias = Callable[[Reals], Complexes]


def generator(seed: int, *purpose: object) -> np.random.Generator:
    """Random numbers that depend on the seed and on what they are for, not on what was drawn before."""
    return np.random.default_rng([seed, *(zlib.crc32(repr(each).encode()) for each in purpose)])


def normal(rng: np.random.Generator, shape: tuple[int, ...]) -> Complexes:
    """Unit variance in the real and in the imaginary part."""
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def matrix(a11: Any, a12: Any, a21: Any, a22: Any) -> Complexes:
    return np.stack(np.broadcast_arrays(a11, a12, a21, a22), axis=-1).reshape(-1, 2, 2).astype(complex)


def delayed(f: Reals, seconds: float) -> Complexes:
    return np.asarray(np.exp(-2j * np.pi * f * seconds))


def _line(impedance: Any, gamma_length: Any) -> Complexes:
    """The chain matrix of a transmission line."""
    cosh, sinh = np.cosh(gamma_length), np.sinh(gamma_length)
    return matrix(cosh, impedance * sinh, sinh / impedance, cosh)


def _scattering(chain: Complexes, z0: float = 50.0) -> Complexes:
    a, b, c, d = chain[:, 0, 0], chain[:, 0, 1] / z0, chain[:, 1, 0] * z0, chain[:, 1, 1]
    total = a + b + c + d
    return matrix((a + b - c - d) / total, 2 / total, 2 / total, (b - a + d - c) / total)  # reciprocal: AD − BC = 1


def bare_port(f: Reals) -> Complexes:
    """An open connector has a little fringing capacitance, and radiates a little."""
    return np.asarray(delayed(f, 3e-12) * (1 - 0.01 * (f / 20e9) ** 2)).reshape(-1, 1, 1)


def flush_thru(f: Reals) -> Complexes:
    return matrix(0 * f, 1, 1, 0)


def attenuator(f: Reals) -> Complexes:
    """10 dB."""
    through = 10 ** (-(10 + 0.02 * f / 1e9) / 20) * delayed(f, 110e-12)
    match = 0.02 + 0.004 * f / 1e9
    return matrix(match * delayed(f, 70e-12), through, through, -0.8 * match * delayed(f, 90e-12))


def mismatched_line(f: Reals) -> Complexes:
    """A 25 Ω air line, 75 mm long."""
    return _scattering(_line(25.0, 0.004 * np.sqrt(f / 1e9) + 2j * np.pi * f * 250e-12))


def band_pass(f: Reals) -> Complexes:
    """Three Butterworth resonators with a Q of 400: 2.4 GHz, 400 MHz wide."""
    detuning = 2.4e9 / 400e6 * (1j * (f / 2.4e9 - 2.4e9 / f) + 1 / 400)
    series, shunt = matrix(1, 50 * detuning, 0, 1), matrix(1, 0, 2 * detuning / 50, 1)
    lead = _line(50.0, 2j * np.pi * f * 40e-12)
    return _scattering(lead @ series @ shunt @ series @ lead)


def amplifier(f: Reals) -> Complexes:
    """15 dB, falling above 6 GHz."""
    gain = -5.6 * delayed(f, 180e-12) / (1 + 1j * f / 6e9)
    return matrix(0.2 * delayed(f, 120e-12), 0.02 * delayed(f, 210e-12), gain, -0.3 * delayed(f, 150e-12))


DEVICES: Mapping[str, Network] = {
    "attenuator": attenuator,
    "mismatched-line": mismatched_line,
    "filter": band_pass,
    "amplifier": amplifier,
}


def _offset_standard(spec: Mapping[str, Any]) -> Network:
    kind, reference = spec["kind"], float(spec.get("reference") or 50.0)
    delay, loss, z0 = float(spec.get("delay", 0)), float(spec.get("loss", 0)), float(spec.get("z0") or reference)
    polynomial = [float(each) for each in spec.get("polynomial", [0])]
    resistance = spec.get("resistance")
    ohms = {"open": 0, "thru": 0, "short": 0, "load": reference if resistance is None else float(resistance)}[kind]

    def network(f: Reals) -> Complexes:
        omega, skin = 2 * np.pi * f, loss * np.sqrt(f / 1e9)
        chain = _line(z0 + (1 - 1j) * skin / (2 * omega), (1 + 1j) * skin * delay / (2 * z0) + 1j * omega * delay)
        if kind == "thru":
            return _scattering(chain, reference)
        reactive = 1j * omega * np.polyval(polynomial[::-1], f)
        end = (1, reactive) if kind == "open" else (ohms + reactive, 1)  # voltage and current
        voltage, current = (chain[:, row, 0] * end[0] + chain[:, row, 1] * end[1] for row in (0, 1))
        reflection = np.asarray((voltage - reference * current) / (voltage + reference * current), complex)
        return reflection.reshape(-1, 1, 1)

    return network


def _table(spec: Mapping[str, Any]) -> Network:
    known = np.array(spec["frequency"], dtype=float)
    s = np.array(spec["real"], dtype=float) + 1j * np.array(spec["imag"], dtype=float)
    if s.shape not in ((len(known), 1, 1), (len(known), 2, 2)):
        raise ValueError("a table holds a one- or two-port matrix for each frequency")

    def between(f: Reals, column: Complexes) -> Complexes:
        """Magnitude and phase where a response is large; real and imaginary part where it may pass through zero."""
        size = np.interp(f, known, np.abs(column))
        turning = size * np.exp(1j * np.interp(f, known, np.unwrap(np.angle(column))))
        return np.where(size > 0.05, turning, np.interp(f, known, column))

    return lambda f: np.array([between(f, c) for c in s.reshape(len(s), -1).T], complex).T.reshape(-1, *s.shape[1:])


def build(spec: Mapping[str, Any], rng: np.random.Generator) -> Network:
    """A standard or a device from its description, made as far off that as its stated uncertainty says it may be."""
    nominal = _table(spec) if spec["kind"] == "table" else _offset_standard(spec)
    error = float(spec.get("uncertainty") or 0) * normal(rng, nominal(np.array([1e9])).shape[1:])
    order = slice(None, None, -1 if spec.get("flipped") else 1)
    return lambda f: (nominal(f) + error)[:, order, order]
