"""The function with large bodies, with many events, and with many rivals for one order."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from statistics import median

from bench.events import deliver, payload, refund, signed
from bench.markdown import table
from bench.runtime import Function
from bench.stack import Bench
from scripts.harness import BOOTSTRAP


def growth(bench: Bench) -> None:
    rows = []
    for label, refunds, fields in [
        ("The usual body", 2, 0),
        ("10 times, in unknown fields", 2, 900),
        ("100 times, in unknown fields", 2, 9500),
        ("10 times, in refunds", 105, 0),
        ("100 times: 500 refunds, the rest unknown fields", 500, 5300),
    ]:
        with bench.start() as function:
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


def endurance(bench: Bench) -> None:
    """All for one order. A slow reply lets the CPU go idle, and its caches go cold."""
    stores = {"The embedded DynamoDB": None, "Fixed replies": 0.0}
    rows = []
    for label, delay in stores.items():
        with bench.start() as function:
            bench.proxy.fixed_delay = delay
            times, cells = [], []
            for count in range(1, 10_001):
                times.append(refund(function, "endurance"))
                if count in (500, 5000, 10_000):
                    memory = function.megabytes("VmRSS")
                    cells.append(f"{median(times[-499:]):.2f} ms, {memory:.1f} MB")
        rows.append([label, *cells])
    table(["Store", "After 500 events", "After 5,000", "After 10,000"], rows)

    by_delay: dict[float, list[float]] = {0: [], 0.002: [], 0.005: [], 0.02: []}
    with bench.start() as function:
        for _ in range(300):
            for delay, times in by_delay.items():
                bench.proxy.fixed_delay = delay
                times.append(refund(function, "endurance"))
    bench.proxy.fixed_delay = None
    medians = [f"{median(times):.2f}" for times in by_delay.values()]
    heading = [f"{delay * 1000:g} ms" for delay in by_delay]
    table(["Fixed replies, delayed by", *heading], [["Warm event, ms", *medians]])


def contention(bench: Bench) -> None:
    """With no spool, an answer of 200 means that the delivery is in the table."""
    bodies = [payload("refund-pending", "contended") for _ in range(100)]
    for number, body in enumerate(bodies):
        body["data"]["refund_tracker"][0] |= {"id": str(number), "amount": "1.00"}
    events = [signed(body) for body in bodies]
    variables = bench.variables | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{bench.port}"}
    with ExitStack() as stack, ThreadPoolExecutor(len(events)) as pool:
        functions = [stack.enter_context(Function([BOOTSTRAP], variables)) for _ in events]
        statuses = [
            reply["statusCode"] for reply, _ in pool.map(Function.invoke, functions, events)
        ]
    refunds = json.loads(bench.amwalctl("--json", "show", "ref-contended"))[0]["refunds"]
    print(
        f"100 processes, one order: {statuses.count(200)} accepted, {len(refunds)} refunds stored.\n"
    )
