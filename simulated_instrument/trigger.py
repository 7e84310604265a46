"""When a channel sweeps, and when its data change."""

from dataclasses import dataclass

from .bench import Bench
from .sweep import Stimulus, Sweep


@dataclass
class Sweeper:
    """The trigger state of one channel. Data change only when a sweep has ended."""

    bench: Bench
    continuous: bool = True
    running: Sweep | None = None
    latest: Sweep | None = None
    single: bool = False

    def start(self, stimulus: Stimulus, sources: int, source_on: bool) -> None:
        self.continuous, self.single = False, True
        self.running = self.bench.sweep(stimulus, sources, source_on, triggered=True)

    def hold(self) -> None:
        self.continuous, self.single, self.running = False, False, None

    def wait(self) -> None:
        if self.running and self.single:
            self.bench.finish(self.running)

    def advance(self, stimulus: Stimulus, sources: int, source_on: bool) -> None:
        if self.running and self.running.finished:
            self.latest, self.running, self.single = self.running, None, False
        if self.continuous and not self.running:
            self.running = self.bench.sweep(stimulus, sources, source_on, triggered=False)
            self.latest = self.latest or self.running
