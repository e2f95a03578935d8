"""The function beside the Python receiver, the bare SDK and an empty `lambda_http`."""

import io
import json
import zipfile
from statistics import median, quantiles

from bench.events import deliver, new_sale, refund
from bench.markdown import table
from bench.stack import COMMANDS, OTHER_BUILDS, Bench
from scripts.harness import BOOTSTRAP, Json

COLD_STARTS, WARM_EVENTS = 40, 1000


def zip_megabytes(binary: str) -> float:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(binary, "bootstrap")
    return packed.tell() / 1e6


def items_just_written(bench: Bench) -> list[Json]:
    """The items of the function's last transaction, for the bare SDK to write too."""
    puts = json.loads(bench.proxy.last_body)["TransactItems"]
    return [put["Put"]["Item"] for put in puts]


def compare(bench: Bench) -> None:
    """They take turns, so that a change in the machine's speed falls on all alike."""
    with bench.start() as function:
        for name in ("FLOOR_FIRST_ITEMS", "FLOOR_ITEMS"):
            refund(function, "template")
            bench.variables[name] = json.dumps(items_just_written(bench))

    cold: dict[str, list[float]] = {name: [] for name in COMMANDS}
    warm: dict[str, list[float]] = {name: [] for name in COMMANDS}
    peak: dict[str, list[float]] = {name: [] for name in COMMANDS}
    for start in range(COLD_STARTS):
        for number, name in enumerate(COMMANDS):
            with bench.start(name) as function:
                order_id = f"{number}-{start}-"
                cold[name].append(refund(function, order_id))
                warm[name] += [
                    refund(function, order_id) for _ in range(WARM_EVENTS // COLD_STARTS)
                ]
                peak[name].append(function.megabytes())

    figures = {
        name: [
            median(cold[name]),
            median(warm[name]),
            quantiles(warm[name], n=100)[98],
            median(peak[name]),
        ]
        for name in COMMANDS
    }
    rows = [[name, *(f"{figure:.2f}" for figure in row)] for name, row in figures.items()]
    ours, python, sdk, empty, *_ = figures.values()
    for label, above, below in [
        ("Python ÷ amwal-webhooks", python, ours),
        ("amwal-webhooks ÷ bare SDK", ours, sdk),
        ("amwal-webhooks ÷ empty", ours, empty),
    ]:
        rows.append([label, *(f"{a / b:.2f}" for a, b in zip(above, below))])
    table(
        ["", "Start to first answer, ms", "Warm event, ms", "Warm p99, ms", "Peak memory, MB"],
        rows,
    )

    compare_new_orders(bench)
    for build in [str(BOOTSTRAP), *OTHER_BUILDS]:
        print(f"The zip of {build}: {zip_megabytes(build):.2f} MB.")
    print(f"Roots trusted: {bench.proxy.roots.read_text().count('BEGIN CERTIFICATE')}.\n")


def compare_new_orders(bench: Bench) -> None:
    """Each event is a plain payment, and the first of its order."""
    with bench.start() as function:
        deliver(function, new_sale("template"))
    items = items_just_written(bench)
    bench.variables |= {"FLOOR_FIRST_ITEMS": json.dumps(items), "FLOOR_NEW_ORDERS": "true"}

    times: dict[str, list[float]] = {
        name: [] for name in ["amwal-webhooks", "Bare SDK", *OTHER_BUILDS]
    }
    for start in range(10):
        for number, name in enumerate(times):
            with bench.start(name) as function:
                sales = [new_sale(f"{number}{start}{count:07}") for count in range(51)]
                times[name] += [deliver(function, sale) for sale in sales][1:]
    figures = {name: median(each) for name, each in times.items()}
    figures["amwal-webhooks ÷ bare SDK"] = figures["amwal-webhooks"] / figures["Bare SDK"]
    rows = [[name, f"{figure:.2f}"] for name, figure in figures.items()]
    table([f"A new order, of {len(items)} items", "Warm event, ms"], rows)
