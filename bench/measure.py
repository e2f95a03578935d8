"""The benchmark. It prints the tables of docs/performance.md; name some to run only those."""

import base64
import hashlib
import io
import itertools
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from bench import cases, listing
from bench.proxy import Proxy
from bench.runtime import Function
from scripts.harness import BOOTSTRAP, ROOT, TARGET, Json, expect, local_stack

AMWALCTL = TARGET / "long/amwalctl"
COMMANDS: dict[str, list[str | Path]] = {
    "amwal-webhooks": [BOOTSTRAP],
    "Python receiver": [sys.executable, ROOT / "bench/receiver.py"],
    "Bare SDK": [TARGET / "lambda/sdk-floor/bootstrap"],
    "Empty `lambda_http`": [TARGET / "lambda/floor/bootstrap"],
}
COLD_STARTS, WARM_EVENTS = 40, 1000
# US dollars for a million units, on demand in us-east-1.
READ_PRICE, WRITE_PRICE = 0.125, 0.625

KEY = rsa.generate_private_key(65537, 2048)
WRAPPER = json.loads((ROOT / "events/refund-refunded.json").read_text())
NONCES = itertools.count()


def payload(name: str, order_id: str) -> Json:
    """A sample for this order, whose bytes are like no other's."""
    sample: Json = json.loads((ROOT / f"events/payloads/{name}.json").read_text())
    sample["data"] |= {"id": order_id.ljust(36, "0"), "ref_id": f"ref-{order_id}"}
    return sample | {"nonce": next(NONCES)}


def signed(body: Json) -> Json:
    """The event for a payload, signed in the fields form with the longest salt."""
    names = ["amount", "client_first_name", "client_last_name", "payment_link_id"]
    fields = {name: body["data"][name] for name in [*names, "payment_option", "status"]}
    text = json.dumps(fields | {"transaction_id": body["data"]["id"]}, ensure_ascii=False)
    pss = padding.PSS(padding.MGF1(hashes.SHA256()), padding.PSS.MAX_LENGTH)
    signature = base64.b64encode(KEY.sign(text.encode(), pss, hashes.SHA256())).decode()
    headers = WRAPPER["headers"] | {"x-signature": signature}
    return {**WRAPPER, "headers": headers, "body": json.dumps(body, ensure_ascii=False)}


def deliver(function: Function, body: Json) -> float:
    response, cpu_ms = function.invoke(signed(body))
    expect(response["statusCode"], 200, response["body"])
    expect(json.loads(response["body"]).get("duplicate", False), False, "duplicate")
    return cpu_ms


def refund(function: Function, order_id: str) -> float:
    return deliver(function, payload("refund-refunded", order_id))


def table(heading: list[str], rows: list[list[str]]) -> None:
    for row in [heading, ["---"] * len(heading), *rows]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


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

    def compare(self) -> None:
        """They take turns, so that a change in the machine's speed falls on all alike."""
        with self.start() as function:
            for _ in range(2):
                refund(function, "template")
        puts = json.loads(self.proxy.last_body)["TransactItems"]
        self.variables["FLOOR_ITEMS"] = json.dumps([put["Put"]["Item"] for put in puts])

        cold: dict[str, list[float]] = {name: [] for name in COMMANDS}
        warm: dict[str, list[float]] = {name: [] for name in COMMANDS}
        peak: dict[str, list[float]] = {name: [] for name in COMMANDS}
        for start in range(COLD_STARTS):
            for name in COMMANDS:
                with self.start(name) as function:
                    order_id = f"{name[0]}{start}-"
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
        ours, python, sdk, empty = figures.values()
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

        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(BOOTSTRAP, "bootstrap")
        roots = self.proxy.roots.read_text().count("BEGIN CERTIFICATE")
        print(f"Zip: {packed.tell() / 1e6:.2f} MB. Roots trusted: {roots}.\n")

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
        """All for one order, whose archive grows to 10,000 events."""
        rows, times = [], []
        with self.start() as function:
            for count in range(1, 10_001):
                times.append(refund(function, "endurance"))
                if count in (100, 1000, 5000, 10_000):
                    memory = function.megabytes("VmRSS")
                    rows.append([f"{count:,}", f"{median(times[-99:]):.2f}", f"{memory:.2f}"])
        table(["Events so far", "Warm event, ms", "Resident memory, MB"], rows)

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
        show = [
            str(AMWALCTL),
            "--dir",
            str(self.folder),
            "--local",
            "--json",
            "show",
            "ref-contended",
        ]
        refunds = json.loads(subprocess.check_output(show))[0]["refunds"]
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
            ("a sweep with the chores of these two orders", {"source": "aws.events"}),
            ("an idle sweep", {"source": "aws.events"}),
        ]
        rows = []
        with self.start() as function:
            deliver(function, payload("order-success", "units-b"))
            # A process's first sweep also reads the settings, and does the chores so far.
            function.invoke({"source": "aws.events"})
            for name, event in events:
                calls: list[tuple[str, list[Json]]] = []
                self.proxy.calls = calls
                function.invoke(event)
                reads = writes = indexed = 0.0
                for operation, used in ((op, used) for op, each in calls for used in each):
                    if operation in ("BatchGetItem", "Query"):
                        reads += used["CapacityUnits"]
                    else:
                        writes += used["Table"]["CapacityUnits"]
                        indexed += used["CapacityUnits"] - used["Table"]["CapacityUnits"]
                cost = reads * READ_PRICE + (writes + indexed) * WRITE_PRICE
                rows.append(
                    [
                        name,
                        *(f"{units:g}" for units in (len(calls), reads, writes, indexed)),
                        f"{cost:.2f}",
                    ]
                )
        self.proxy.calls = None
        table(
            ["Event", "Round trips", "Read units", "Table writes", "Index writes", "$ a million"],
            rows,
        )

    def memory(self) -> None:
        table(["Orders", *(f"`{command}`" for command in listing.COMMANDS)], listing.rows(AMWALCTL))

    def cases(self) -> None:
        commands = [f"`{command}`" for command in cases.COMMANDS]
        table(["Orders", "Open cases", *commands], cases.rows(AMWALCTL))


def main() -> None:
    parts = [Bench.compare, Bench.growth, Bench.endurance, Bench.contention, Bench.units]
    parts += [Bench.memory, Bench.cases]
    by_name = {part.__name__: part for part in parts}
    if not set(sys.argv[1:]) <= set(by_name):
        raise SystemExit(f"The parts are: {', '.join(by_name)}")
    with (
        tempfile.TemporaryDirectory() as folder,
        local_stack(Path(folder), amwalctl=AMWALCTL) as (port, _),
    ):
        bench = Bench(Path(folder), port)
        for name in sys.argv[1:] or by_name:
            by_name[name](bench)


if __name__ == "__main__":
    main()
