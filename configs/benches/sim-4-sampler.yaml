# A simulated Keysight PNA, with four receivers. For a real one, replace "simulator" with "resource".
version: 1
driver: pna
simulator: {seed: 4, device: attenuator}
kit: sim-kit
sweep: {start: 50 MHz, stop: 10 GHz, points: 200, if_bandwidth: 1 kHz, power: -10 dBm}
sweeps: 4
power_limit: 0 dBm
ports:
  1: {connector: 3.5 mm, sex: male}
  2: {connector: 3.5 mm, sex: male}
