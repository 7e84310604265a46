"""One module per instrument family, each registered under the entry-point group ``vnactl.drivers``."""
