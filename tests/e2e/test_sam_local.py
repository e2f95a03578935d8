"""`sam local invoke` on every sample, and `sam local start-api`, as the manual describes them."""

import ipaddress
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.harness import (
    AMWALCTL,
    BOOTSTRAP,
    EVENTS,
    REFUSED,
    ROOT,
    free_port,
    local_stack,
    post,
    server,
)

IMAGE = "amwal-webhooks-invoke:local"


def output(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, f"{command[:3]}, which said {result.stderr[-3000:]}"
    return result.stdout.strip()


def has_docker() -> bool:
    if sys.platform != "linux" or not shutil.which("docker"):
        return False
    return subprocess.run(["docker", "info"], capture_output=True, check=False).returncode == 0


def import_image(root: Path) -> None:
    """Makes the least that SAM needs of an image from this machine's files, so none is pulled."""
    tools = [Path(str(shutil.which(name))) for name in ("sh", "mv", "chmod")]
    (root / "bin").mkdir(parents=True)
    for tool in tools:
        shutil.copy(tool, root / "bin")
    for word in output("ldd", BOOTSTRAP, *tools).split():
        if word.startswith("/") and ".so" in word:
            copy = root / word.lstrip("/")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(word, copy)
    output("docker", "import", shutil.make_archive(str(root), "tar", root), IMAGE)


def check_decisions(folder: Path, options: list[str | Path]) -> None:
    """The failed refund completes, in a payload of one's own, and the decisions are read back."""
    amwalctl: list[str | Path] = [AMWALCTL, "--dir", folder / "stack"]
    payload = json.loads((ROOT / "events/payloads/refund-failed.json").read_text())
    payload["data"]["refund_tracker"][0]["status"] = "R"
    (folder / "payload.json").write_text(json.dumps(payload))
    (folder / "event.json").write_text(output(*amwalctl, "event", folder / "payload.json"))
    output("sam", "local", "invoke", "WebhookFunction", "-e", folder / "event.json", *options)
    rows = map(json.loads, output(*amwalctl, "--local", "--json", "export").splitlines())
    reasons = {row["ref_id"]: row["fulfillment_reason"] for row in rows}
    assert reasons["merchant-order-1008"] == "chargeback_lost", "the lost chargeback"


def check_pages(folder: Path, options: list[str | Path]) -> None:
    for event, status, saying in [
        (ROOT / "events/desk/page.json", 403, "This link does not open this page"),
        (folder / "stack/desk-event.json", 200, "merchant-order-1004"),
        (ROOT / "events/shop/sales.json", 200, "merchant-order-1001"),
    ]:
        reply = output("sam", "local", "invoke", "WebhookFunction", "-e", event, *options)
        page = json.loads(reply.splitlines()[-1])
        assert (page["statusCode"], saying in page["body"]) == (status, True), event.name


@pytest.mark.skipif(not has_docker(), reason="`sam local` needs Linux with Docker")
def test_every_sample_runs_under_sam_local(tmp_path):
    # SAM would pass this on to the function. Its own look-up of the account still goes nowhere.
    os.environ["AWS_ENDPOINT_URL_STS"] = os.environ.pop("AWS_ENDPOINT_URL")
    os.environ["AWS_MAX_ATTEMPTS"] = "1"
    bridge = json.loads(output("docker", "network", "inspect", "bridge"))[0]["IPAM"]["Config"][0]
    # An engine that has never been restarted names no gateway.
    host = bridge.get("Gateway") or str(ipaddress.ip_network(bridge["Subnet"])[1])

    folder = tmp_path
    import_image(folder / "image")
    options: list[str | Path] = ["--env-vars", folder / "stack/env.json"]
    options += ["--invoke-image", IMAGE, "--skip-pull-image"]

    with local_stack(folder / "stack", host) as (_, log):
        for path in EVENTS:
            reply = output("sam", "local", "invoke", "WebhookFunction", "-e", path, *options)
            status = json.loads(reply.splitlines()[-1])["statusCode"]
            assert status == REFUSED.get(path.stem, 200), path.name
        assert log.read_text().count("| Subject: ") == 6, "the emails printed"
        check_pages(folder, options)
        check_decisions(folder, options)
        assert "| Subject: [SANDBOX] Refund completed" in log.read_text(), "the email"

        port = free_port()
        with server(["sam", "local", "start-api", "--port", str(port), *options], port):
            event = json.loads(EVENTS[-1].read_text())
            url = f"http://127.0.0.1:{port}/webhooks/amwal"
            status, answer = post(url, event["body"].encode(), event["headers"])
            assert (status, answer.get("duplicate")) == (200, True), "start-api"
