"""The 3-term error model of one port (Hall, Calibration uncertainty for a 3-sampler vector network analyser)."""

from dataclasses import dataclass

from vnactl.uncertainty import Array


@dataclass(frozen=True)
class OnePortTerms:
    directivity: Array
    source_match: Array
    reflection_tracking: Array

    def correct(self, raw: Array) -> Array:
        """Hall's (24)."""
        seen = raw - self.directivity
        return seen / (self.source_match * seen + self.reflection_tracking)

    def embed(self, reflection: Array) -> Array:
        """What the analyser reads of a given reflection: Hall's (29)."""
        return self.directivity + self.reflection_tracking * reflection / (1 - self.source_match * reflection)
