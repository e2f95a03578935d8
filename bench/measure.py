"""The benchmark. It prints the tables of the page on performance. Name some to run only those."""

import hashlib
import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median, quantiles

from cryptography.hazmat.primitives import serialization

from bench.events import (
    KEY,
    WRAPPER,
    call_shop,
    deliver,
    new_sale,
    open_page,
    payload,
    refund,
    signed,
)
from bench.large_table import LargeTable
from bench.markdown import table, table_of_columns
from bench.proxy import Calls, Proxy
from bench.runtime import Function
from bench.small_lambda import SmallLambda
from scripts.harness import BOOTSTRAP, ROOT, TARGET, local_stack

AMWALCTL = TARGET / "long/amwalctl"
COMMANDS: dict[str, list[str | Path]] = {
    "amwal-webhooks": [BOOTSTRAP],
    "Python receiver": [sys.executable, ROOT / "bench/receiver.py"],
    "Bare SDK": [TARGET / "lambda/sdk-floor/bootstrap"],
    "Empty `lambda_http`": [TARGET / "lambda/floor/bootstrap"],
}
# Other builds of the function to compare, such as an earlier commit's.
OTHER_BUILDS = os.environ.get("OTHER_BUILDS", "").split()
COMMANDS |= {path: [path] for path in OTHER_BUILDS}
COLD_STARTS, WARM_EVENTS = 40, 1000
# US dollars for a million units, on demand in us-east-1.
READ_PRICE, WRITE_PRICE = 0.125, 0.625


def zip_megabytes(binary: str) -> float:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(binary, "bootstrap")
    return packed.tell() / 1e6


def units_of(calls: Calls) -> tuple[float, float, float]:
    """The read units, the table's write units, and those of its indexes."""
    reads = writes = indexed = 0.0
    for operation, used in ((op, used) for op, each in calls for used in each):
        if operation in ("BatchGetItem", "Query"):
            reads += used["CapacityUnits"]
        else:
            writes += used["Table"]["CapacityUnits"]
            indexed += used["CapacityUnits"] - used["Table"]["CapacityUnits"]
    return reads, writes, indexed


class Bench:
    def __init__(self, folder: Path, port: int) -> None:
        self.folder, self.port, self.proxy = folder, port, Proxy(folder, port)
        pem = KEY.public_key().public_bytes(
            serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
        )
        local = json.loads((folder / "env.json").read_text())["WebhookFunction"]
        self.variables = {
            **local,
            **{name: value for name, value in os.environ.items() if name.startswith("AWS_")},
            "AMWAL_PUBLIC_KEY": pem.decode(),
            "AMWAL_API_KEY_SHA256": hashlib.sha256(
                WRAPPER["headers"]["x-api-key"].encode()
            ).hexdigest(),
            "AWS_ENDPOINT_URL": self.proxy.url,
            "SSL_CERT_FILE": str(self.proxy.roots),
            "AWS_CA_BUNDLE": str(self.proxy.roots),
        }

    def start(self, name: str = "amwal-webhooks") -> Function:
        return Function(COMMANDS[name], self.variables)

    def amwalctl(self, *arguments: str) -> str:
        command = [str(AMWALCTL), "--dir", str(self.folder), "--local", *arguments]
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()

    def compare(self) -> None:
        """They take turns, so that a change in the machine's speed falls on all alike."""
        with self.start() as function:
            for name in ("FLOOR_FIRST_ITEMS", "FLOOR_ITEMS"):
                refund(function, "template")
                puts = json.loads(self.proxy.last_body)["TransactItems"]
                self.variables[name] = json.dumps([put["Put"]["Item"] for put in puts])

        cold: dict[str, list[float]] = {name: [] for name in COMMANDS}
        warm: dict[str, list[float]] = {name: [] for name in COMMANDS}
        peak: dict[str, list[float]] = {name: [] for name in COMMANDS}
        for start in range(COLD_STARTS):
            for number, name in enumerate(COMMANDS):
                with self.start(name) as function:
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

        self.compare_new_orders()
        for build in [str(BOOTSTRAP), *OTHER_BUILDS]:
            print(f"The zip of {build}: {zip_megabytes(build):.2f} MB.")
        print(f"Roots trusted: {self.proxy.roots.read_text().count('BEGIN CERTIFICATE')}.\n")

    def compare_new_orders(self) -> None:
        """Each event is a plain payment, and the first of its order."""
        with self.start() as function:
            deliver(function, new_sale("template"))
        items = [put["Put"]["Item"] for put in json.loads(self.proxy.last_body)["TransactItems"]]
        self.variables |= {"FLOOR_FIRST_ITEMS": json.dumps(items), "FLOOR_NEW_ORDERS": "true"}

        times: dict[str, list[float]] = {
            name: [] for name in ["amwal-webhooks", "Bare SDK", *OTHER_BUILDS]
        }
        for start in range(10):
            for number, name in enumerate(times):
                with self.start(name) as function:
                    sales = [new_sale(f"{number}{start}{count:07}") for count in range(51)]
                    times[name] += [deliver(function, sale) for sale in sales][1:]
        figures = {name: median(each) for name, each in times.items()}
        figures["amwal-webhooks ÷ bare SDK"] = figures["amwal-webhooks"] / figures["Bare SDK"]
        rows = [[name, f"{figure:.2f}"] for name, figure in figures.items()]
        table([f"A new order, of {len(items)} items", "Warm event, ms"], rows)

    def small_lambda(self) -> None:
        links = {
            role: self.amwalctl("link", "--for", role, "--role", role)
            for role in ("support", "warehouse")
        }
        with SmallLambda(self.variables, self.proxy) as small:
            small.ten_busy_minutes()
            small.each_request(links["support"], links["warehouse"])

    def repairs(self) -> None:
        large = LargeTable(AMWALCTL, self.folder, self.proxy)
        large.grow_to(2_000, 100)
        programs = [AMWALCTL, *map(Path, os.environ.get("OTHER_AMWALCTL", "").split())]
        rows = [[str(program), *large.repairs_from_afar(program, 0.05)] for program in programs]
        table(["2,000 orders, 50 ms a call", "`restore`", "`replay --all`"], rows)

    def desk(self) -> None:
        rows = []
        for deliveries, refunds in [(2, 2), (30, 30), (1000, 2), (1000, 30)]:
            label = f"{deliveries:,} deliveries, {refunds} refunds"
            with self.start() as function:
                body = payload("refund-failed", f"page{deliveries}-{refunds}-")
                [record] = body["data"]["refund_tracker"]
                for count in range(1, deliveries + 1):
                    records = [
                        record | {"id": str(n), "status": "R", "amount": 1}
                        for n in range(1, min(count, refunds))
                    ]
                    body["data"]["refund_tracker"] = [record, *records]
                    body["data"]["sequence"] = count
                    deliver(function, body)
                link = self.amwalctl("link", "--for", "bench", body["data"]["id"])
                rows.append([label])
                for address in (link, f"{link}?lang=ar"):
                    sizes, times = zip(*(open_page(function, address) for _ in range(101)))
                    rows[-1].append(f"{median(times):.2f} ms, {max(sizes) / 1000:.1f} KB")
        table(["An order's page, warm", "English", "Arabic"], rows)

        with self.start() as function, self.proxy.counting() as calls:
            refund(function, "no-secret")
        print(f"The calls of a first delivery, with the desk on: {[name for name, _ in calls]}\n")

    def growth(self) -> None:
        rows = []
        for label, refunds, fields in [
            ("The usual body", 2, 0),
            ("10 times, in unknown fields", 2, 900),
            ("100 times, in unknown fields", 2, 9500),
            ("10 times, in refunds", 105, 0),
            ("100 times: 500 refunds, the rest unknown fields", 500, 5300),
        ]:
            with self.start() as function:
                times = []
                for _ in range(21):
                    body = payload("refund-refunded", f"size{refunds}-{fields}-")
                    record = body["data"]["refund_tracker"][0]
                    body["data"]["refund_tracker"] = [
                        record | {"id": f"refund_{n}"} for n in range(refunds)
                    ]
                    body["data"] |= {f"field_{n:05}": "x" for n in range(fields)}
                    times.append(deliver(function, body))
                size = len(signed(body)["body"].encode()) / 1000
                rows.append(
                    [
                        label,
                        f"{size:.1f}",
                        f"{median(times[1:]):.2f}",
                        f"{function.megabytes():.1f}",
                    ]
                )
        table(["Body", "KB", "Warm event, ms", "Peak memory, MB"], rows)

    def endurance(self) -> None:
        """All for one order. A slow reply lets the CPU go idle, and its caches go cold."""
        stores = {"The embedded DynamoDB": None, "Fixed replies": 0.0}
        rows = []
        for label, delay in stores.items():
            with self.start() as function:
                self.proxy.fixed_delay = delay
                times, cells = [], []
                for count in range(1, 10_001):
                    times.append(refund(function, "endurance"))
                    if count in (500, 5000, 10_000):
                        memory = function.megabytes("VmRSS")
                        cells.append(f"{median(times[-499:]):.2f} ms, {memory:.1f} MB")
            rows.append([label, *cells])
        table(["Store", "After 500 events", "After 5,000", "After 10,000"], rows)

        by_delay: dict[float, list[float]] = {0: [], 0.002: [], 0.005: [], 0.02: []}
        with self.start() as function:
            for _ in range(300):
                for delay, times in by_delay.items():
                    self.proxy.fixed_delay = delay
                    times.append(refund(function, "endurance"))
        self.proxy.fixed_delay = None
        medians = [f"{median(times):.2f}" for times in by_delay.values()]
        heading = [f"{delay * 1000:g} ms" for delay in by_delay]
        table(["Fixed replies, delayed by", *heading], [["Warm event, ms", *medians]])

    def contention(self) -> None:
        """With no spool, an answer of 200 means that the delivery is in the table."""
        bodies = [payload("refund-pending", "contended") for _ in range(100)]
        for number, body in enumerate(bodies):
            body["data"]["refund_tracker"][0] |= {"id": str(number), "amount": "1.00"}
        events = [signed(body) for body in bodies]
        variables = self.variables | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{self.port}"}
        with ExitStack() as stack, ThreadPoolExecutor(len(events)) as pool:
            functions = [stack.enter_context(Function([BOOTSTRAP], variables)) for _ in events]
            statuses = [
                reply["statusCode"] for reply, _ in pool.map(Function.invoke, functions, events)
            ]
        refunds = json.loads(self.amwalctl("--json", "show", "ref-contended"))[0]["refunds"]
        print(
            f"100 processes, one order: {statuses.count(200)} accepted, {len(refunds)} refunds stored.\n"
        )

    def units(self) -> None:
        names = ["order-created", "order-success", "installment-pending", "installment-approved"]
        events = [(name, signed(payload(name, "units-a"))) for name in names]
        names = [
            "refund-pending",
            "refund-refunded",
            "refund-failed",
            "dispute-pending",
            "installment-rejected",
        ]
        events += [(name, signed(payload(name, "units-b"))) for name in names]
        last = events[-1][1]
        events += [
            ("a duplicate", last),
            ("a bad signature", last | {"headers": last["headers"] | {"x-signature": "AAAA"}}),
            ("a stranger", last | {"headers": {}}),
            ("an idle sweep", {"source": "aws.events"}),
        ]
        rows, without_desk = [], self.variables | {"DESK_URL": "", "DESK_SECRET_ID": ""}
        with Function([BOOTSTRAP], without_desk) as function:
            deliver(function, payload("order-success", "units-b"))
            # A process's first sweep also reads the settings.
            function.invoke({"source": "aws.events"})
            for name, event in events:
                with self.proxy.counting() as calls:
                    function.invoke(event)
                reads, writes, indexed = units_of(calls)
                cost = reads * READ_PRICE + (writes + indexed) * WRITE_PRICE
                rows.append(
                    [
                        name,
                        *(f"{units:g}" for units in (len(calls), reads, writes, indexed)),
                        f"{cost:.2f}",
                    ]
                )
        table(
            ["Event", "Round trips", "Read units", "Table writes", "Index writes", "$ a million"],
            rows,
        )

    def plain_payment(self) -> None:
        """An earlier build leaves a chore, so the sweep that follows is counted apart."""
        rows = []
        for number, name in enumerate(["amwal-webhooks", *OTHER_BUILDS]):
            with self.start(name) as function:
                function.invoke({"source": "aws.events"})
                with self.proxy.counting() as calls:
                    deliver(function, new_sale(f"00000041{number}"))
                with self.proxy.counting() as swept:
                    function.invoke({"source": "aws.events"})
            figures = [len(calls), sum(units_of(calls)[1:]), sum(units_of(swept)[1:])]
            rows.append([name, *(f"{figure:g}" for figure in figures)])
        table(["A plain payment", "Round trips", "Write units", "Those of the next sweep"], rows)

    def shop(self) -> None:
        calls: dict[str, Callable[[Function, str], float]] = {
            "Asking for a sale": lambda function, number: call_shop(
                function, f"sale?id={number}&environment=SANDBOX"
            ),
            "Shipping it": lambda function, number: call_shop(
                function, "shipments", {"id": number, "environment": "SANDBOX"}
            ),
        }
        rows, numbers = [], [f"{number:09}" for number in range(201)]
        with self.start() as function:
            for number in numbers:
                deliver(function, new_sale(number))
            for label, call in calls.items():
                times = [call(function, number) for number in numbers[1:]]
                with self.proxy.counting() as counted:
                    call(function, numbers[0])
                reads, writes, indexed = units_of(counted)
                counts = [f"{count:g}" for count in (len(counted), reads, writes + indexed)]
                rows.append([label, f"{median(times):.2f}", *counts])
        table(["The shop's API", "Warm, ms", "Round trips", "Read units", "Write units"], rows)

    def scale(self) -> None:
        large = LargeTable(AMWALCTL, self.folder, self.proxy)
        desk = self.amwalctl("link", "--for", "bench", "--role", "support")
        reads = {}
        for orders, cases in [(2_000, 100), (20_000, 100), (20_900, 1_000)]:
            large.grow_to(orders, cases)
            column = reads[f"{orders:,} orders, {cases:,} cases"] = large.reads()
            with self.start() as function:
                open_page(function, f"{desk}/search")
                for page in ("cases", "shipping?environment=sandbox"):
                    visit = partial(open_page, function, f"{desk}/{page}")
                    column[f"The desk's {page}"] = large.reads_of(visit)
        table_of_columns("Calls, read units", reads)

    def walks(self) -> None:
        """It has a table of its own, since a replay changes which of the copies are to ship."""
        large, walks = LargeTable(AMWALCTL, self.folder, self.proxy), {}
        for orders in (2_000, 20_000):
            large.grow_to(orders, 100)
            walks[f"{orders:,} orders"] = large.walks()
        table_of_columns("Peak memory, time", walks)


def main() -> None:
    parts = [Bench.compare, Bench.growth, Bench.endurance, Bench.contention, Bench.units]
    parts += [
        Bench.plain_payment,
        Bench.shop,
        Bench.desk,
        Bench.scale,
        Bench.walks,
        Bench.repairs,
        Bench.small_lambda,
    ]
    by_name = {part.__name__: part for part in parts}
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
