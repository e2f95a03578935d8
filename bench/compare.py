"""The function beside the Python receiver, the bare SDK and an empty `lambda_http`."""

import io
import json
import zipfile
from statistics import median, quantiles

from bench.events import deliver, new_sale, refund
from bench.markdown import table
from bench.stack import BARE_SDK, COMMANDS, OTHER_BUILDS, VERIFYING_SDK, Bench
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
    items = [put["Put"]["Item"] for put in puts]

    def place(item: Json) -> int:
        first_three = ["SEEN", "EVENT", "STATE"]
        kind = item["sk"]["S"].split("#")[0]
        return first_three.index(kind) if kind in first_three else len(first_three)

    return sorted(items, key=place)


def give_floors_a_known_order(bench: Bench) -> None:
    with bench.start() as function:
        for name in ("FLOOR_FIRST_ITEMS", "FLOOR_ITEMS"):
            refund(function, "template")
            bench.variables[name] = json.dumps(items_just_written(bench))


def give_floors_a_new_order(bench: Bench) -> None:
    with bench.start() as function:
        deliver(function, new_sale("template"))
    items = json.dumps(items_just_written(bench))
    bench.variables |= {"FLOOR_FIRST_ITEMS": items, "FLOOR_NEW_ORDERS": "true"}


def compare(bench: Bench) -> None:
    """They take turns, so that a change in the machine's speed falls on all alike."""
    give_floors_a_known_order(bench)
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
    ours, python, verifying_sdk, sdk, empty, *_ = figures.values()
    for label, above, below in [
        ("Python ÷ amwal-webhooks", python, ours),
        ("amwal-webhooks ÷ SDK with signature", ours, verifying_sdk),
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
    give_floors_a_new_order(bench)
    times: dict[str, list[float]] = {
        name: [] for name in ["amwal-webhooks", VERIFYING_SDK, BARE_SDK, *OTHER_BUILDS]
    }
    for start in range(10):
        for number, name in enumerate(times):
            with bench.start(name) as function:
                sales = [new_sale(f"{number}{start}{count:07}") for count in range(51)]
                times[name] += [deliver(function, sale) for sale in sales][1:]
    figures = {name: median(each) for name, each in times.items()}
    for floor in (VERIFYING_SDK, BARE_SDK):
        figures[f"amwal-webhooks ÷ {floor}"] = figures["amwal-webhooks"] / figures[floor]
    rows = [[name, f"{figure:.2f}"] for name, figure in figures.items()]
    table(["A new order", "Warm event, ms"], rows)
