"""Assertions over time. Seconds are the guest's own."""

import subprocess
import time
from typing import Callable

import kernel


def expect(is_met: object, what: str) -> None:
    if not is_met:
        raise AssertionError(what)


def until(condition: Callable[[], object], what: str, seconds: float = 150, interval: float = 0.25) -> None:
    deadline = kernel.raw() + seconds * kernel.SECOND
    while not condition():
        expect(kernel.raw() < deadline, f"waited {seconds} s in vain until {what}")
        time.sleep(interval)


def throughout(condition: Callable[[], object], what: str, seconds: float) -> None:
    end = kernel.raw() + seconds * kernel.SECOND
    while kernel.raw() < end:
        expect(condition(), f"it did not hold for {seconds} s that {what}")
        time.sleep(0.25)


def shell(script: str) -> str:
    result = subprocess.run(["sh", "-ec", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    expect(result.returncode == 0, f"{script}\nexited with {result.returncode}:\n{result.stdout}")
    return result.stdout


def note(scenario: str, text: str) -> None:
    print(f"  [{kernel.raw() // kernel.SECOND:4} s] {scenario}: {text}")


def micros(nanos: int) -> str:
    return f"{nanos / kernel.MICROSECOND:.0f} us"
