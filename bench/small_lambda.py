"""The function with the CPU of a 128 MB Lambda, and DynamoDB 5 ms away. Times are by the clock."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from typing import Self

import boto3

from bench.events import call_shop, deliver, new_sale, open_page, payload
from bench.markdown import table
from bench.proxy import Proxy
from bench.runtime import Function
from scripts.harness import BOOTSTRAP, Json, expect

TABLE = "small-lambda"
# Lambda gives one whole core at 1,769 MB.
PERIOD_MICROSECONDS = 20_000
QUOTA_MICROSECONDS = PERIOD_MICROSECONDS * 128 // 1769
DELAY_SECONDS = 0.005
MINUTES = 10
SWEEP: Json = {"source": "aws.events"}


def control_group(name: str) -> Path:
    """A new group with that quota, under either version of Linux's control groups."""
    root = Path("/sys/fs/cgroup")
    is_version_2 = (root / "cgroup.controllers").exists()
    group = (root if is_version_2 else root / "cpu") / f"amwal-bench-{os.getpid()}-{name}"
    group.mkdir()
    if is_version_2:
        (group / "cpu.max").write_text(f"{QUOTA_MICROSECONDS} {PERIOD_MICROSECONDS}")
    else:
        (group / "cpu.cfs_period_us").write_text(str(PERIOD_MICROSECONDS))
        (group / "cpu.cfs_quota_us").write_text(str(QUOTA_MICROSECONDS))
    return group


def seconds_of(work: Callable[[], object]) -> float:
    began = time.monotonic()
    work()
    return time.monotonic() - began


def delivery_of(second: int) -> Json:
    """One in twenty is a chargeback, and one a second payment, whose email is left to the sweep."""
    if second % 20 == 9:
        return payload("dispute-pending", f"disputed-{second}-")
    if second % 20 == 19:
        again = new_sale(f"{second - 1:09}")
        again["data"]["id"] = f"again-{second}"
        return again
    return new_sale(f"{second:09}")


class SmallLambda:
    def __init__(self, variables: dict[str, str], proxy: Proxy) -> None:
        self.proxy = proxy
        self.variables = variables | {"TABLE_NAME": TABLE, "SUPPORT_LANGUAGE": "ar"}
        self.dynamodb = boto3.client(
            "dynamodb", endpoint_url=f"http://127.0.0.1:{proxy.upstream_port}"
        )
        # The local stack sweeps its own table, at full speed.
        model = self.dynamodb.describe_table(TableName=variables["TABLE_NAME"])["Table"]
        parts = ("IndexName", "KeySchema", "Projection")
        self.dynamodb.create_table(
            TableName=TABLE,
            BillingMode="PAY_PER_REQUEST",
            KeySchema=model["KeySchema"],
            AttributeDefinitions=model["AttributeDefinitions"],
            GlobalSecondaryIndexes=[
                {part: index[part] for part in parts} for index in model["GlobalSecondaryIndexes"]
            ],
        )

    def __enter__(self) -> Self:
        try:
            self.groups = {name: control_group(name) for name in ("requests", "sweeps")}
        except OSError as error:
            raise SystemExit(f"This part needs the right to set a CPU quota: {error}") from error
        self.proxy.delay = DELAY_SECONDS
        return self

    def __exit__(self, *_: object) -> None:
        for group in self.groups.values():
            group.rmdir()

    def start(self, group: str = "requests") -> Function:
        enter = f'echo $$ > {self.groups[group]}/cgroup.procs && exec "$0"'
        return Function(["/bin/sh", "-c", enter, BOOTSTRAP], self.variables)

    def ten_busy_minutes(self) -> None:
        began = time.monotonic()

        def at(second: int, work: Callable[[], object]) -> float:
            time.sleep(max(0, began + second - time.monotonic()))
            return seconds_of(work)

        def sweep(function: Function) -> None:
            expect("claimed" in function.invoke(SWEEP)[0], True, "a sweep that ends")

        with (
            self.start() as function,
            self.start("sweeps") as sweeper,
            ThreadPoolExecutor() as pool,
        ):
            ends_of_minutes = range(60, 60 * MINUTES + 1, 60)
            sweeps = pool.submit(
                lambda: [at(end, partial(sweep, sweeper)) for end in ends_of_minutes]
            )
            seconds = range(60 * MINUTES)
            deliveries = [
                at(second, partial(deliver, function, delivery_of(second))) for second in seconds
            ]
            figures = {"A delivery": deliveries, "A sweep": sweeps.result()}

        pages = self.dynamodb.get_paginator("scan").paginate(TableName=TABLE)
        items = [item for page in pages for item in page["Items"]]
        emails = [item for item in items if "alert_id" in item]
        expect([email for email in emails if "sent_at" not in email], [], "the emails that wait")
        figures["An email, until it is sent"] = [
            (
                datetime.fromisoformat(email["sent_at"]["S"])
                - datetime.fromisoformat(email["created_at"]["S"])
            ).total_seconds()
            for email in emails
        ]
        rows = [
            [name, str(len(each)), f"{median(each):.2f}", f"{max(each):.2f}"]
            for name, each in figures.items()
        ]
        table([f"{MINUTES} minutes at 60 a minute", "Count", "Median, s", "Longest, s"], rows)
        print(f"Chores: {sum(item['sk']['S'].startswith('CHORE#') for item in items)}.\n")

    def each_request(self, support: str, warehouse: str) -> None:
        """On the table that those minutes have left. Each figure is the longest of five."""
        new, to_ship = count(10_000), (f"{number:09}" for number in count(0, 20))
        disputed = payload("dispute-pending", "disputed-9-")["data"]["id"]

        def page(address: str) -> Callable[[Function], object]:
            return lambda function: open_page(function, f"{address}lang=ar")

        requests: dict[str, Callable[[Function], object]] = {
            "A payment": lambda function: deliver(function, new_sale(str(next(new)))),
            "A chargeback, with its email": lambda function: deliver(
                function, payload("dispute-pending", f"late-{next(new)}-")
            ),
            "The shop asks": lambda function: call_shop(
                function, "sale?id=000000001&environment=SANDBOX"
            ),
            "The shop ships": lambda function: call_shop(
                function, "shipments", {"id": next(to_ship), "environment": "SANDBOX"}
            ),
            "An order's page": page(f"{support}/order?id={disputed}&"),
            "Cases": page(f"{support}/cases?"),
            "Shipping": page(f"{warehouse}/shipping?environment=sandbox&"),
            "Shipping, by day": page(f"{warehouse}/shipping?day=week&"),
            "Search": page(f"{support}/search?q=77777&"),
        }
        rows = []
        for name, request in requests.items():
            cold, warm = [], []
            for _ in range(5):
                # A fifth email in one second would wait for the next, whatever the CPU.
                time.sleep(1)
                began = time.monotonic()
                with self.start() as function:
                    request(function)
                    cold.append(time.monotonic() - began)
                    warm.append(seconds_of(partial(request, function)))
            rows.append([name, f"{max(cold):.2f}", f"{max(warm):.2f}"])
        table(["Request", "From a cold start, s", "Warm, s"], rows)
