"""The peak memory of `amwalctl list` and `export`, as the table grows."""

import json
import re
import subprocess
import tempfile
import time
from pathlib import Path

import boto3

from scripts.harness import ROOT, local_stack

COMMANDS = ["list failed-refunds", "list failed-refunds --json", "export", "export --format xlsx"]
COMMANDS += ["replay --all"]


def peak_megabytes(command: list[str | Path]) -> float:
    """Read while it runs, since Linux would count this process's own memory into the child's."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    kilobytes = 0
    while process.poll() is None:
        status = Path(f"/proc/{process.pid}/status").read_text()
        kilobytes = int(next(iter(re.findall(r"VmHWM:\s+(\d+)", status)), kilobytes))
        time.sleep(0.002)
    if process.returncode != 0:
        raise SystemExit(f"FAILED: {command}")
    return kilobytes * 1024 / 1e6


def rows(amwalctl: Path) -> list[list[str]]:
    """Every order is a copy of one that has a failed refund."""
    result = []
    with tempfile.TemporaryDirectory() as folder:
        local: list[str | Path] = [amwalctl, "--dir", folder, "--local"]
        with local_stack(Path(folder), amwalctl=amwalctl) as (port, _):
            send = [*local, "send", ROOT / "events/payloads/refund-failed.json"]
            subprocess.run(send, check=True, stdout=subprocess.DEVNULL)
            dynamodb = boto3.client("dynamodb", endpoint_url=f"http://127.0.0.1:{port}")
            items = dynamodb.scan(TableName="amwal-local")["Items"]
            order = next(item for item in items if item["sk"]["S"] == "STATE")
            text, order_id, stored = json.dumps(order), order["order_id"]["S"], 0
            for size in (2_000, 20_000):
                for first in range(stored, size, 25):
                    copies = [text.replace(order_id, f"{n:036}") for n in range(first, first + 25)]
                    puts = [{"PutRequest": {"Item": json.loads(copy)}} for copy in copies]
                    dynamodb.batch_write_item(RequestItems={"amwal-local": puts})
                stored = size
                peaks = [peak_megabytes([*local, *command.split()]) for command in COMMANDS]
                result.append([f"{size:,}", *(f"{peak:.0f}" for peak in peaks)])
    return result
