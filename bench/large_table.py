"""What `amwalctl` and the desk read and keep in memory, as the table grows."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import boto3

from bench.proxy import Proxy
from scripts.harness import ROOT, expect, local_stack, run

TABLE = "amwal-local"
TODAY = datetime.now(UTC).strftime("%Y-%m-%dT")
# So many sound orders are of today. The others are moved to an earlier month.
ORDERS_OF_TODAY = 1_000
LEDGER = "export ledger --environment sandbox"
# So many sales are still to ship. The other sound orders are to be checked first.
SALES_TO_SHIP = 100
READERS = ["summary", "list cases", "list to-ship --environment sandbox", f"{LEDGER} --since 1d"]
WALKERS = ["list ready --json", "export", "export --format xlsx", f"{LEDGER} --format xlsx"]
WALKERS += ["replay --all"]


class Model:
    """One sample's order, of which the table gets copies."""

    def __init__(self, dynamodb: Any, name: str) -> None:
        data = json.loads((ROOT / f"events/payloads/{name}.json").read_text())["data"]
        self.dynamodb, self.order_id, self.reference = dynamodb, data["id"], data["ref_id"]
        items = dynamodb.scan(TableName=TABLE)["Items"]
        own = [f"ORDER#{self.order_id}", f"SALE#ref_id#{self.reference}"]
        self.text = json.dumps([item for item in items if item["pk"]["S"] in own])
        self.copies = 1

    def copy(self, number: int) -> Any:
        text = self.text.replace(self.order_id, f"{number:06}{self.order_id[6:]}")
        text = text.replace(self.reference, f"{self.reference}-{number}")
        if number <= SALES_TO_SHIP:
            text = text.replace('"check_first"', '"to_ship"')
        return json.loads(text if number < ORDERS_OF_TODAY else text.replace(TODAY, "2025-01-15T"))

    def grow_to(self, count: int) -> None:
        items = [item for number in range(self.copies, count) for item in self.copy(number)]
        for first in range(0, len(items), 25):
            puts = [{"PutRequest": {"Item": item}} for item in items[first : first + 25]]
            self.dynamodb.batch_write_item(RequestItems={TABLE: puts})
        self.copies = count


class LargeTable:
    """The table of a running local stack."""

    def __init__(self, amwalctl: Path, folder: Path, proxy: Proxy) -> None:
        self.amwalctl, self.folder, self.proxy = amwalctl, folder, proxy
        self.url = f"http://127.0.0.1:{proxy.upstream_port}"
        names = ["order-success", "refund-failed"]
        samples = [ROOT / f"events/payloads/{name}.json" for name in names]
        send: list[str | Path] = [amwalctl, "--dir", folder, "send", *samples]
        subprocess.run(send, check=True, stdout=subprocess.DEVNULL)
        dynamodb = boto3.client("dynamodb", endpoint_url=self.url)
        self.sound, self.troubled = (Model(dynamodb, name) for name in names)

    def grow_to(self, orders: int, cases: int) -> None:
        self.sound.grow_to(orders - cases)
        self.troubled.grow_to(cases)

    def start(self, command: str, url: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [str(self.amwalctl), "--table", TABLE, *command.split()],
            env=os.environ | {"AWS_ENDPOINT_URL": url, "AWS_CA_BUNDLE": str(self.proxy.roots)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    def reads_of(self, work: Callable[[], object]) -> str:
        with self.proxy.counting() as calls:
            work()
        units = sum(used["CapacityUnits"] for _, each in calls for used in each)
        return f"{len(calls)}, {units:g}"

    def reads(self) -> dict[str, str]:
        def read(command: str) -> None:
            expect(self.start(command, self.proxy.url).wait(), 0, command)

        return {f"`{command}`": self.reads_of(partial(read, command)) for command in READERS}

    def memory_and_time(self, command: str, url: str) -> str:
        """Read while it runs, since Linux would count this process's memory into the child's."""
        began, process, kilobytes = time.monotonic(), self.start(command, url), 0
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            kilobytes = int(next(iter(re.findall(r"VmHWM:\s+(\d+)", status)), kilobytes))
            time.sleep(0.01)
        expect(process.returncode, 0, command)
        return f"{kilobytes * 1024 / 1e6:.0f} MB, {time.monotonic() - began:.1f} s"

    def walks(self) -> dict[str, str]:
        figures = {f"`{command}`": self.memory_and_time(command, self.url) for command in WALKERS}
        empty = self.folder / f"empty-{self.sound.copies}"
        backup = empty.with_suffix(".gz")
        figures["`backup`"] = self.memory_and_time(f"backup -o {backup}", self.url)
        with local_stack(empty, amwalctl=self.amwalctl) as (port, _):
            url = f"http://127.0.0.1:{port}"
            figures["`restore`"] = self.memory_and_time(f"restore {backup}", url)
        return figures

    def repairs_from_afar(self, program: Path, delay: float) -> list[str]:
        """The seconds of a restore into an empty table, and of a replay of what it has restored."""
        backup, figures = self.folder / "afar.gz", []
        if not backup.exists():
            expect(self.start(f"backup -o {backup}", self.url).wait(), 0, "the backup")
        with (
            tempfile.TemporaryDirectory() as empty,
            local_stack(Path(empty), amwalctl=self.amwalctl) as (port, _),
        ):
            far = Proxy(Path(empty), port)
            far.delay = delay
            variables = {"AWS_ENDPOINT_URL": far.url, "AWS_CA_BUNDLE": str(far.roots)}
            for command in (["restore", str(backup)], ["replay", "--all"]):
                began = time.monotonic()
                done = run(program, "--table", TABLE, *command, cwd=self.folder, **variables)
                expect(done.returncode, 0, done.stderr)
                figures.append(f"{time.monotonic() - began:.1f} s")
        return figures
