"""What the summary and `amwalctl list cases` read, as the orders and the open cases grow."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import boto3

from bench.proxy import Proxy
from scripts.harness import ROOT, Json, local_stack

TABLE = "amwal-local"
COMMANDS = ["summary", "list cases"]
# How many orders there are, and how many of them have an open case.
SIZES = [(2_000, 100), (20_000, 100), (20_900, 1_000)]


class Model:
    """One sample's order, of which the table gets copies."""

    def __init__(self, dynamodb: Any, name: str) -> None:
        sample = json.loads((ROOT / f"events/payloads/{name}.json").read_text())
        self.dynamodb, self.order_id, self.copies = dynamodb, sample["data"]["id"], 1
        items = dynamodb.scan(TableName=TABLE)["Items"]
        own = [item for item in items if item["pk"]["S"] == f"ORDER#{self.order_id}"]
        self.items = [item for item in own if item["sk"]["S"].startswith(("STATE", "LISTED#"))]

    def grow_to(self, count: int) -> None:
        copies = []
        for number in range(self.copies, count):
            order_id = f"{number:06}{self.order_id[6:]}"
            copies += json.loads(json.dumps(self.items).replace(self.order_id, order_id))
        for first in range(0, len(copies), 25):
            puts = [{"PutRequest": {"Item": item}} for item in copies[first : first + 25]]
            self.dynamodb.batch_write_item(RequestItems={TABLE: puts})
        self.copies = count


def reads(amwalctl: Path, command: str, proxy: Proxy) -> str:
    calls: list[tuple[str, list[Json]]] = []
    proxy.calls = calls
    subprocess.run(
        [str(amwalctl), "--table", TABLE, *command.split()],
        env=os.environ | {"AWS_ENDPOINT_URL": proxy.url, "AWS_CA_BUNDLE": str(proxy.roots)},
        check=True,
        stdout=subprocess.DEVNULL,
    )
    units = sum(used["CapacityUnits"] for _, each in calls for used in each)
    return f"{len(calls)} calls, {units:g} read units"


def rows(amwalctl: Path) -> list[list[str]]:
    result = []
    with (
        tempfile.TemporaryDirectory() as folder,
        local_stack(Path(folder), amwalctl=amwalctl) as (port, _),
    ):
        samples = [
            ROOT / f"events/payloads/{name}.json" for name in ("order-success", "refund-failed")
        ]
        subprocess.run(
            [amwalctl, "--dir", folder, "send", *samples], check=True, stdout=subprocess.DEVNULL
        )
        dynamodb = boto3.client("dynamodb", endpoint_url=f"http://127.0.0.1:{port}")
        sound, troubled = Model(dynamodb, "order-success"), Model(dynamodb, "refund-failed")
        proxy = Proxy(Path(folder), port)
        for orders, cases in SIZES:
            sound.grow_to(orders - cases)
            troubled.grow_to(cases)
            figures = [reads(amwalctl, command, proxy) for command in COMMANDS]
            result.append([f"{orders:,}", f"{cases:,}", *figures])
    return result
