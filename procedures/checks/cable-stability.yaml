version: 1
title: Cable stability
check: cable
repeats: 8
