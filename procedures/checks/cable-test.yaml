# The limits are illustrative: take them from your cables' data sheet.
version: 1
title: Cable test
check: cable
repeats: 3
limit: {reflection: 0.004, magnitude: 0.03 dB, phase: 1°}
