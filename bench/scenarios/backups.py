#!/usr/bin/env python3
"""Writes scenarios in which a pulse is lost after a day, and backups with lopsided paths must do for the next.

    backups.py OUT_DIR [SEED ...]        one folder NAME-SEED per scenario and seed (default 1 2 3)
"""
import sys
from pathlib import Path
from random import Random

from scenarios import DAY, oscillator, queueing, server, write


def lopsided(rng: Random, count: int, jitter: float, signs: list[int]) -> dict:
    """One direction of each path takes 1 to 4 ms longer than the other."""
    servers = []
    for _ in range(count):
        floor, excess = rng.uniform(3e-3, 20e-3), rng.uniform(1e-3, 4e-3) * rng.choice(signs)
        out, back = floor + max(0, excess), floor + max(0, -excess)
        servers.append(server(queueing(rng, out, jitter), queueing(rng, back, jitter)))
    return {
        "poll": 6,
        "frequency": oscillator(rng, 1e-9),
        "servers": servers,
        "refclock": lambda _: rng.gauss(0, 1e-6),
        "keys": {"refclock_until": DAY, "score_from": DAY},
    }


def one_backup(rng: Random) -> dict:
    return lopsided(rng, 1, 200e-6, [-1, 1])


def shared_uplink(rng: Random) -> dict:
    return lopsided(rng, 3, 500e-6, [1])


def either_way(rng: Random) -> dict:
    return lopsided(rng, 4, 500e-6, [-1, 1])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for seed in map(int, sys.argv[2:] or "123"):
        for make in (one_backup, shared_uplink, either_way):
            write(Path(sys.argv[1]), make, seed)
