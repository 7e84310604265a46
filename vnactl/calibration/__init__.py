"""Error models, calibration methods and standards. No I/O."""
