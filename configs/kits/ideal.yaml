# Perfect standards and a flush thru. No uncertainty is stated, and the results say so.
version: 1
name: ideal
standards:
  open: {}
  short: {}
  load: {}
  thru: {}
