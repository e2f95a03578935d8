"""Counts the instructions of a warm event with callgrind. Unlike a time, the count is steady."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path

from bench.compare import give_floors_a_known_order, give_floors_a_new_order
from bench.events import deliver, new_sale, payload
from bench.markdown import table
from bench.runtime import Function
from bench.stack import BARE_SDK, COMMANDS, OTHER_BUILDS, VERIFYING_SDK, Bench
from scripts.harness import Json

WARM_UP_EVENTS, COUNTED_EVENTS = 5, 100


def count(bench: Bench, name: str, bodies: list[Json]) -> int:
    """All the instructions of one process that takes these deliveries."""
    valgrind, profile = shutil.which("valgrind"), bench.folder / "callgrind.out"
    if not valgrind:
        raise SystemExit("Install valgrind to count instructions.")
    command: list[str | Path] = [valgrind, "--quiet", "--tool=callgrind"]
    command += [f"--callgrind-out-file={profile}", *COMMANDS[name]]
    with Function(command, bench.variables) as function:
        for body in bodies:
            deliver(function, body)
        # Callgrind writes its file when the process ends, unless it is killed outright.
        function.process.terminate()
        function.process.wait()
    [total] = re.findall(r"^totals: (\d+)", profile.read_text(), re.MULTILINE)
    return int(total)


def per_event(bench: Bench, name: str, body_of: Callable[[str, int], Json], run: int) -> float:
    """The difference between a short run and a long one, which leaves out the cold start."""
    short = [body_of(f"{run}0", number) for number in range(WARM_UP_EVENTS)]
    long = [body_of(f"{run}1", number) for number in range(WARM_UP_EVENTS + COUNTED_EVENTS)]
    return (count(bench, name, long) - count(bench, name, short)) / COUNTED_EVENTS


def of_known_order(run: str, _number: int) -> Json:
    return payload("refund-refunded", f"{run}-")


def of_new_order(run: str, number: int) -> Json:
    return new_sale(f"{run}{number:07}")


def instructions(bench: Bench) -> None:
    names = ["amwal-webhooks", VERIFYING_SDK, BARE_SDK, *OTHER_BUILDS]
    give_floors_a_known_order(bench)
    known = [per_event(bench, name, of_known_order, run) for run, name in enumerate(names)]
    give_floors_a_new_order(bench)
    new = [per_event(bench, name, of_new_order, run) for run, name in enumerate(names)]

    rows = [[name, f"{known[row]:,.0f}", f"{new[row]:,.0f}"] for row, name in enumerate(names)]
    for row, name in enumerate(names[1:], 1):
        ratios = [f"{counts[0] / counts[row]:.2f}" for counts in (known, new)]
        rows.append([f"amwal-webhooks ÷ {name}", *ratios])
    table(["Instructions of a warm event", "Known order", "New order"], rows)
