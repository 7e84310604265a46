version: 1
title: Noise floor, trace noise and crosstalk
check: noise
repeats: 20
