"""The HTML report, and the files that carry a result."""
