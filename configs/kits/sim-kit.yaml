# The kit of the simulated benches. The simulator makes each standard as far off its definition as `uncertainty` allows.
version: 1
name: Simulated 3.5 mm kit
serial: SIM-K1
connector: 3.5 mm
sex: female
range: [0 Hz, 26.5 GHz]
units: keysight
illustrative: true
standards:
  open: {serial: O-101, delay: 30 ps, loss: 2.2 GΩ/s, c0: 48, c1: -300, c2: 22, c3: -0.2, uncertainty: 0.002}
  short: {serial: S-102, delay: 32 ps, loss: 2.3 GΩ/s, l0: 2, l1: -100, l2: 2, l3: -0.01, uncertainty: 0.0015}
  load: {serial: L-103, resistance: 50 Ω, uncertainty: 0.002}
  thru: {serial: T-104, delay: 85 ps, loss: 2.4 GΩ/s, uncertainty: 0.001}
