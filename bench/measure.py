"""The benchmark. It prints the tables of the page on performance. Name some to run only those."""

import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bench.compare import compare
from bench.cost import plain_payment, units
from bench.events import open_page
from bench.instructions import instructions
from bench.large_table import LargeTable
from bench.load import contention, endurance, growth
from bench.markdown import table, table_of_columns
from bench.shop_and_desk import crowded, desk, shop
from bench.small_lambda import SmallLambda
from bench.stack import AMWALCTL, Bench
from scripts.harness import local_stack


def scale(bench: Bench) -> None:
    large = LargeTable(AMWALCTL, bench.folder, bench.proxy)
    link = bench.amwalctl("link", "--for", "bench", "--role", "support")
    reads = {}
    for orders, cases in [(2_000, 100), (20_000, 100), (20_900, 1_000)]:
        large.grow_to(orders, cases)
        column = reads[f"{orders:,} orders, {cases:,} cases"] = large.reads()
        with bench.start() as function:
            open_page(function, f"{link}/search")
            for page in ("cases", "shipping?environment=sandbox"):
                visit = partial(open_page, function, f"{link}/{page}")
                column[f"The desk's {page}"] = large.reads_of(visit)
    table_of_columns("Calls, read units", reads)


def walks(bench: Bench) -> None:
    """It has a table of its own, since a replay changes which of the copies are to ship."""
    large, columns = LargeTable(AMWALCTL, bench.folder, bench.proxy), {}
    for orders in (2_000, 20_000):
        large.grow_to(orders, 100)
        columns[f"{orders:,} orders"] = large.walks()
    table_of_columns("Peak memory, time", columns)


def repairs(bench: Bench) -> None:
    large = LargeTable(AMWALCTL, bench.folder, bench.proxy)
    large.grow_to(2_000, 100)
    programs = [AMWALCTL, *map(Path, os.environ.get("OTHER_AMWALCTL", "").split())]
    rows = [[str(program), *large.repairs_from_afar(program, 0.05)] for program in programs]
    table(["2,000 orders, 50 ms a call", "`restore`", "`replay --all`"], rows)


def small_lambda(bench: Bench) -> None:
    links = {
        role: bench.amwalctl("link", "--for", role, "--role", role)
        for role in ("support", "warehouse")
    }
    with SmallLambda(bench.variables, bench.proxy) as small:
        small.ten_busy_minutes()
        small.each_request(links["support"], links["warehouse"])


PARTS: list[Callable[[Bench], None]] = [
    compare,
    instructions,
    growth,
    endurance,
    contention,
    units,
    plain_payment,
    shop,
    crowded,
    desk,
    scale,
    walks,
    repairs,
    small_lambda,
]


def main() -> None:
    by_name = {part.__name__: part for part in PARTS}
    if not set(sys.argv[1:]) <= set(by_name):
        raise SystemExit(f"The parts are: {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        with (
            tempfile.TemporaryDirectory() as folder,
            local_stack(Path(folder), amwalctl=AMWALCTL) as (port, _),
        ):
            by_name[name](Bench(Path(folder), port))


if __name__ == "__main__":
    main()
