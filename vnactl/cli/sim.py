"""The simulator as a program of its own."""

from contextlib import suppress
from typing import Annotated

from typer import Option

from vnactl.errors import InputError, suggestion

from . import options


def sim(
    model: Annotated[str, Option("--model", metavar="MODEL", help="The dialect: pna or hp8753.")],
    port: Annotated[
        int, Option("--port", min=0, max=65535, metavar="N", help="On loopback; 0 picks a free one.")
    ] = 5025,
    seed: options.Seed = 0,
    kit: Annotated[str, Option("--kit", metavar="KIT", help="The standards that lie on the bench.")] = "sim-kit",
    device: Annotated[
        str, Option("--device", metavar="DEVICE", help="What is connected at first: a name or a Touchstone file.")
    ] = "attenuator",
    realtime: Annotated[bool, Option("--realtime", help="Let sweeps take as long as on an instrument.")] = False,
    leakage: Annotated[
        float | None, Option("--leakage", max=-6, metavar="DB", help="Leakage between the test ports, such as -20.")
    ] = None,
    fault: Annotated[str | None, Option("--fault", metavar="FAULT", help="Such as hair or damaged-load.")] = None,
) -> None:
    """Serve a simulated analyser. The first line printed is its VISA resource."""
    import simulated_instrument as simulator
    from vnactl.engine.robot import description, device_from_file
    from vnactl.files.kit import load_kit

    if model.lower() not in simulator.MODELS:
        raise InputError(f'There is no model "{model}". {suggestion(model, simulator.MODELS)}')
    if fault not in (None, *simulator.FAULTS):
        raise InputError(f'There is no fault "{fault}". {suggestion(str(fault), simulator.FAULTS)}')
    bench = simulator.Bench(seed, realtime, leakage, fault=fault)
    for standard in load_kit(kit).standards.values():
        bench.define(standard.name, description(standard))
    if device not in bench.things:
        bench.define(device, description(device_from_file(device, bench.things)))
    if bench.ports(device) > 2:
        raise InputError(f'"{device}" has more than two ports. Measure it with vnactl measure --device.')
    bench.connect(device)
    try:
        server = simulator.Server(model.lower(), bench, port)
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. --port 0 picks a free one.") from None
    print(server.resource, flush=True)
    with suppress(KeyboardInterrupt):
        server.serve_forever()
    server.server_close()
