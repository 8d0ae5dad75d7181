"""A ClockBound client, written from version 2 of the protocol's document."""

import mmap
import struct
import threading
import time
from pathlib import Path

import kernel
from expect import expect
from kernel import SECOND
from truth import Truth

UNKNOWN, SYNCHRONISED, FREE_RUNNING = 0, 1, 2


class Client:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._memory = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        expect(struct.unpack_from("IIIH", self._memory) == (0x414D5A4E, 0x43420200, 80, 2), "the header is version 2's")

    def now(self) -> tuple[int, int, int]:
        """Returns the status, the earliest and the latest."""
        while True:
            (generation,) = struct.unpack_from("H", self._memory, 14)
            fields = struct.unpack_from("qqqqqQIi", self._memory, 16)
            if generation % 2 == 0 and (generation,) == struct.unpack_from("H", self._memory, 14):
                break
            time.sleep(0.001)
        as_of, void_after = fields[0] * SECOND + fields[1], fields[2] * SECOND + fields[3]
        host, monotonic = time.time_ns(), kernel.coarse()
        bound = fields[4] + (monotonic - as_of) * fields[6] // SECOND
        return fields[7] if monotonic <= void_after else UNKNOWN, host - bound, host + bound


class Auditor(Client):
    """Reads ten times a second, and fails at its end if the truth was ever outside a bound that was offered."""

    def __init__(self, path: Path, truth: Truth) -> None:
        super().__init__(path)
        self.reads = 0
        self.lock = threading.Lock()
        self._truth = truth
        self._misses: list[str] = []
        self._is_done = False
        self._thread = threading.Thread(target=self._audit, daemon=True)
        self._thread.start()

    def __enter__(self) -> "Auditor":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._is_done = True
        self._thread.join()
        expect(failure or (self.reads > 100 and not self._misses), f"{self.reads} reads missed {self._misses[:5]}")

    def step_from_outside(self, host_nanos: int, truth_nanos: int = 0) -> None:
        """No daemon can bound a step before it has heard of it, so the reads pause for a fifth of a tick."""
        with self.lock:
            self._truth.skip(truth_nanos)
            kernel.step(host_nanos)
            time.sleep(0.2)

    def _audit(self) -> None:
        while not self._is_done:
            with self.lock:
                before = self._truth.now()
                status, earliest, latest = self.now()
                after = self._truth.now()
            if status != UNKNOWN:
                self.reads += 1
                if max(before, after) < earliest or min(before, after) > latest:
                    self._misses.append(f"{before} is not in {earliest}..{latest}")
            time.sleep(0.097)
