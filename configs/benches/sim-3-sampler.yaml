# A simulated HP 8753ES, with three receivers. For a real one, replace "simulator" with "resource".
version: 1
driver: hp8753
simulator: {seed: 3, device: attenuator}
kit: sim-kit
sweep: {start: 30 MHz, stop: 6 GHz, points: 201, if_bandwidth: 1 kHz, power: -10 dBm}
sweeps: 4
power_limit: 0 dBm
ports:
  1: {connector: 3.5 mm, sex: male}
  2: {connector: 3.5 mm, sex: male}
