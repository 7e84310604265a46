driver: pna
kit: kit.yaml
ports:
  1:
    connector: 3.5 mm
    sex: male
  2:
    connector: 3.5 mm
    sex: male
power_limit: 0 dBm
simulator:
  device: attenuator
  seed: 4
sweep:
  if_bandwidth: 1 kHz
  points: 3
  power: -10 dBm
  start: 3 GHz
  stop: 9 GHz
sweeps: 2
uncertainty:
  cable:
    magnitude: 0.0017 dB
    phase:
      0 Hz: 0°
      26.5 GHz: 0.477°
    reflection:
      0 Hz: 0.00015
      26.5 GHz: 0.000945
  connector:
    magnitude:
      0 Hz: 0.00087 dB
      26.5 GHz: 0.0055 dB
    phase:
      0 Hz: 0.0057°
      26.5 GHz: 0.036°
    reflection:
      0 Hz: 1e-4
      26.5 GHz: 0.00063
  crosstalk: 2e-6
  drift:
    per_hour:
      magnitude: 0.0017 dB
      phase: 0.02°
      reflection: 1e-4
    per_kelvin:
      magnitude: 0.0026 dB
      phase: 0.03°
      reflection: 1e-4
    typical_change: 0.5 K
    typical_time: 1 h
  illustrative: true
  linearity:
    magnitude: 0.00087 dB
    phase: 0.0057°
  noise_floor: -129.4 dBm/Hz
  trace_noise: 9.2e-05
version: 1
