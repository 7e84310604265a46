version: 1
title: Thru, reflect and line
method: trl
standards:
  - {role: reflect, estimate: short}
  - {role: line}
  - {role: thru}
