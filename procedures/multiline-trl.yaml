version: 1
title: Thru, reflect and every line of the kit
method: multiline-trl
standards:
  - {role: reflect, estimate: short}
  - {role: line, definition: all}
  - {role: thru}
