version: 1
title: Short, open and load on port 2
method: sol
standards:
  - {role: open, port: 2}
  - {role: short, port: 2}
  - {role: load, port: 2}
