"""Every driver against its dialect, through pyvisa and a socket."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from simulated_instrument import MODELS, Bench, Server
from simulated_instrument.hardware import Hardware
from vnactl.instrument import Connection, InputError, InstrumentError, Ratio, Sweep
from vnactl.instrument.registry import find_driver

SWEEP = Sweep(100e6, 5.1e9, 201, 1000, -30)
S = [Ratio.S11, Ratio.S21, Ratio.S12, Ratio.S22]


def opened(model):
    bench = Bench()
    bench.hardware = Hardware(1, noise_floor=-np.inf, trace_noise=0, instability=0)
    bench.connect("amplifier")
    with Server(model, bench) as server:
        link = Connection(server.resource, timeout=2)
        yield server, link, find_driver(model)(link)
        link.close()


@pytest.fixture(params=MODELS)
def any_driver(request):
    yield from opened(request.param)


@pytest.fixture
def pna():
    yield from opened("pna")


@pytest.fixture
def hp8753():
    yield from opened("hp8753")


def true_ratio(server, analyzer, ratio, f):
    waves = server.bench.hardware.waves(f, server.bench.truth(f), ratio.source, SWEEP.power)
    if ratio not in S:
        return waves.a[:, ratio.receiver - 1] / waves.b[:, ratio.receiver - 1]
    four_receivers = Ratio.FORWARD_SWITCH in analyzer.ratios
    return waves.b[:, ratio.receiver - 1] / (waves.a[:, ratio.source - 1] if four_receivers else waves.reference)


def test_each_acquisition_is_raw_and_of_what_is_connected_now(any_driver):
    server, _, analyzer = any_driver
    f = analyzer.configure(SWEEP).frequency
    np.testing.assert_allclose(f, np.linspace(100e6, 5.1e9, 201))
    for device, ratios in (("amplifier", list(analyzer.ratios)), ("attenuator", [Ratio.S21]), ("filter", S)):
        server.bench.connect(device)
        traces = analyzer.acquire(ratios)
        for ratio in ratios:
            np.testing.assert_allclose(traces[ratio], true_ratio(server, analyzer, ratio, f), rtol=1e-6)


def test_a_rounded_bandwidth_is_read_back(any_driver):
    assert any_driver[2].configure(replace(SWEEP, if_bandwidth=900)).if_bandwidth == 1000


def test_a_setting_changed_at_the_front_panel_spoils_no_reading(any_driver):
    server, link, analyzer = any_driver
    analyzer.configure(SWEEP)
    link.write("SENS2:FREQ:STOP 4e9" if hasattr(server.instrument, "channels") else "STOP4E9;")
    with pytest.raises(InstrumentError, match="changed at the instrument"):
        analyzer.acquire(S)


def test_a_queued_error_is_reported(any_driver):
    _, link, analyzer = any_driver
    analyzer.configure(SWEEP)
    link.write("NONSENSE;")
    with pytest.raises(InstrumentError, match=r"Undefined header|SYNTAX ERROR"):
        analyzer.acquire(S)


def test_the_source_stays_off_if_the_operators_own_power_is_above_the_limit(any_driver):
    server, link, analyzer = any_driver
    analyzer.configure(SWEEP)
    analyzer.acquire(S)
    assert "power limit" in analyzer.restore(-25)
    assert link.number("OUTP?" if hasattr(server.instrument, "channels") else "SOUP?;") == 0


def test_the_pna_is_left_as_it_was_and_never_drives_more_than_was_asked(pna):
    server, link, analyzer = pna
    link.query("TRIG:SOUR MAN;*OPC?")

    def state():
        it = server.instrument
        channels = {n: (c.stimulus, c.mode, c.correction, dict(c.measurements)) for n, c in it.channels.items()}
        return channels, copy.deepcopy(it.windows), it.active, it.output, it.form, it.byte_order, it.trigger

    before = state()
    analyzer.configure(SWEEP)
    analyzer.acquire(S)
    assert analyzer.restore(0) is None
    assert state() == before
    assert server.instrument.peak_power == -20  # the operator's own channel; a new one starts at 0 dBm


def test_the_pna_names_a_setting_that_is_out_of_range(pna):
    server, _, analyzer = pna
    with pytest.raises(InputError, match=r"FREQ:STOP 40000000000.*out of range"):
        analyzer.configure(replace(SWEEP, stop=40e9))
    assert analyzer.restore(0) is None
    assert list(server.instrument.channels) == [1]


def test_coupled_channels_are_refused(pna):
    _, link, analyzer = pna
    link.write("SYST:CHAN:COUP ON")
    with pytest.raises(InstrumentError, match="coupled"):
        analyzer.configure(SWEEP)


def test_the_8753_is_left_as_it_was(hp8753):
    server, _, analyzer = hp8753
    before = copy.deepcopy(server.instrument.panel)
    analyzer.configure(SWEEP)
    analyzer.acquire(S)
    assert server.instrument.panel != before
    assert analyzer.restore(0) is None
    assert server.instrument.panel == before


def test_the_8753_names_the_numbers_of_points_that_it_has(hp8753):
    with pytest.raises(InputError, match=r"200 points\. It takes 3, 11"):
        hp8753[2].configure(replace(SWEEP, points=200))


def test_the_wrong_driver_is_named(hp8753):
    with pytest.raises(InputError, match="8753ES, not a PNA"):
        find_driver("pna")(hp8753[1])
