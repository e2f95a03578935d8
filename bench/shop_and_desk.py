"""The shop's calls, a reference that many customers share, and an order's page on the desk."""

from collections.abc import Callable
from statistics import median

from bench.cost import units_of
from bench.events import call_shop, deliver, new_sale, open_page, payload, refund
from bench.markdown import table
from bench.proxy import Calls
from bench.runtime import Function
from bench.stack import Bench
from scripts.harness import Json


def shop(bench: Bench) -> None:
    calls: dict[str, Callable[[Function, str], float]] = {
        "Asking for a sale": lambda function, number: call_shop(
            function, f"sale?id={number}&environment=SANDBOX"
        ),
        "Shipping it": lambda function, number: call_shop(
            function, "shipments", {"id": number, "environment": "SANDBOX"}
        ),
    }
    rows, numbers = [], [f"{number:09}" for number in range(201)]
    with bench.start() as function:
        for number in numbers:
            deliver(function, new_sale(number))
        for label, call in calls.items():
            times = [call(function, number) for number in numbers[1:]]
            with bench.proxy.counting() as counted:
                call(function, numbers[0])
            reads, writes, indexed = units_of(counted)
            counts = [f"{count:g}" for count in (len(counted), reads, writes + indexed)]
            rows.append([label, f"{median(times):.2f}", *counts])
    table(["The shop's API", "Warm, ms", "Round trips", "Read units", "Write units"], rows)


def crowded(bench: Bench) -> None:
    """Customers who pay or fail under one reference and price, with no number of the shop's."""

    def customer(count: int) -> Json:
        body = new_sale(f"{count:09}")
        body["data"] |= {"ref_id": "one-link", "merchant_order_id": None, "order_details": None}
        body["data"]["client_email"] = f"{count}@example.com"
        if count % 2:
            body["event_type"], body["data"]["status"] = "order.failed", "fail"
        return body

    def row(label: str, counted: Calls) -> list[str]:
        reads, writes, indexed = units_of(counted)
        return [label, *(f"{count:g}" for count in (len(counted), reads, writes + indexed))]

    rows = []
    with bench.start() as function:
        for count in range(4_001):
            with bench.proxy.counting() as counted:
                deliver(function, customer(count))
            if count in (400, 4_000):
                rows.append(row(f"A payment after {count:,} customers", counted))

        for count in range(100):
            body = new_sale(f"retry-{count}")
            body["data"]["merchant_order_id"] = f"retried-{count // 2}"
            if count % 2 == 0:
                body["event_type"], body["data"]["status"] = "order.failed", "fail"
            deliver(function, body)
        with bench.proxy.counting() as counted:
            call_shop(function, "sales?state=to_ship&environment=SANDBOX")
        rows.append(row("A page of 50 sales, 40 with a retry", counted))
    table(["Under one reference", "Calls", "Read units", "Write units"], rows)


def desk(bench: Bench) -> None:
    rows = []
    for deliveries, refunds in [(2, 2), (30, 30), (1000, 2), (1000, 30)]:
        label = f"{deliveries:,} deliveries, {refunds} refunds"
        with bench.start() as function:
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
            link = bench.amwalctl("link", "--for", "bench", body["data"]["id"])
            rows.append([label])
            for address in (link, f"{link}?lang=ar"):
                sizes, times = zip(*(open_page(function, address) for _ in range(101)))
                rows[-1].append(f"{median(times):.2f} ms, {max(sizes) / 1000:.1f} KB")
    table(["An order's page, warm", "English", "Arabic"], rows)

    with bench.start() as function, bench.proxy.counting() as calls:
        refund(function, "no-secret")
    print(f"The calls of a first delivery, with the desk on: {[name for name, _ in calls]}\n")
