# The limits are illustrative. They hold for the change within one interval.
version: 1
title: Warm-up
check: warm-up
repeats: 24
interval: 5 min
limit: {magnitude: 0.005 dB, phase: 0.05°}
