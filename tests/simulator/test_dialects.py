import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulated_instrument import MODELS, Bench


def talk(instrument, text):
    waiting, replies = text.encode("latin-1") + b"\n", b""
    while length := instrument.message_length(waiting):
        replies += instrument.handle(waiting[:length])
        waiting = waiting[length:]
    return replies


@pytest.mark.parametrize("message", ["SENS:FREQ:STAR 1.5e9;STAR?", "sense1:frequency:start 1500 MHz;:Sens:Freq:Star?"])
def test_scpi_takes_long_and_short_forms_units_and_compound_messages(message):
    assert talk(MODELS["pna"](Bench()), message) == b"+1.50000000000E+009\n"


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("SENS:FREQU:STAR?", -113),
        ("SENS:FREQ:STAR 1 kHz", -222),
        ("SENS7:BWID?", 122),
        ("CALC:PAR:EXT 'x','A/a1,1'", -224),
    ],
)
def test_a_bad_command_gets_no_reply_and_queues_an_error(message, code):
    pna = MODELS["pna"](Bench())
    assert talk(pna, message) == b""
    assert int(talk(pna, "SYST:ERR?").split(b",")[0]) == code


def test_reading_before_the_sweep_has_ended_gives_the_last_standard():
    bench = Bench()
    pna = MODELS["pna"](bench)
    talk(pna, "SENS:BWID 1;:SENS:SWE:MODE SING;*OPC?")
    old = talk(pna, "CALC:DATA? SDATA")
    bench.connect("attenuator")
    assert talk(pna, "SENS:SWE:MODE SING;:CALC:DATA? SDATA") == old
    assert talk(pna, "*WAI;CALC:DATA? SDATA") != old


def test_the_8753_rounds_in_silence_and_has_one_raw_array_without_correction():
    hp = MODELS["hp8753"](Bench())
    assert float(talk(hp, "POIN200;STOP 9 GHZ;POIN?;")) == 201
    assert float(talk(hp, "STOP?")) == 6e9
    assert len(talk(hp, "SING;FORM2;OUTPRAW1;")) == 4 + 8 * 201
    assert talk(hp, "OUTPERRO;OUTPRAW2;OUTPERRO;").startswith(b'0,"NO ERRORS"\n30,')


WORDS = ["SENS", "FREQ", "STAR", "POIN", "CALC", "DATA", "SDATA", "FORM", "REAL", "OUTPRAW1", "SING", "*OPC", "#A"]
WORDS += ["1e999", "0", "-5", "'a'", *":;?, '\""]


@pytest.mark.parametrize("model", MODELS)
@given(words=st.lists(st.sampled_from(WORDS), max_size=12))
def test_no_message_ends_the_instrument(model, words):
    instrument = MODELS[model](Bench())
    talk(instrument, "".join(words))
    assert b"SIMULATED" in talk(instrument, "*IDN?")
