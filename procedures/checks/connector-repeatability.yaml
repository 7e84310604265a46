version: 1
title: Connector repeatability
check: connector
repeats: 8
