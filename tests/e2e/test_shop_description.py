"""Holds the manual and the OpenAPI description to what the function answers."""

import json
import re

from scripts.harness import ROOT, run
from support import manual
from support.local_shop import KEY

TOOLS = ROOT / ".venv/api/bin"
DESCRIPTION = ROOT / "shop/openapi.yaml"


def test_the_manuals_commands_give_its_answers(shop):
    shop.sell("1001")
    page = manual.page("shop.md")
    commands = re.findall(r"```sh\n(curl .*?)```", page, re.DOTALL)
    asked, listed, shipped, corrected = (
        json.loads(run("bash", "-ec", command, URL=shop.url, KEY=KEY, no_proxy="*").stdout)
        for command in commands
    )
    assert asked == json.loads(manual.block("shop.md", "json", "may_ship"))
    assert listed == {"next": None, "sales": [asked]}
    assert (shipped["state"], shipped["repeated"]) == ("shipped", False)
    assert corrected["shipments"] == [shipped["shipment"] | {"tracking": "RR123456799SA"}]


def test_the_description_and_the_function_agree(shop):
    checked = run(TOOLS / "openapi-spec-validator", DESCRIPTION)
    assert checked.returncode == 0, checked.stdout + checked.stderr

    shop.sell("1001", "1002")
    samples = ["order-success", "installment-approved", "refund-pending"]
    shop.amwalctl("send", *(ROOT / f"events/payloads/{name}.json" for name in samples))
    settings = ["--config-file", str(ROOT / "tests/e2e/support/schemathesis.toml")]
    options = ["--url", shop.url, "--header", f"Authorization: Bearer {KEY}"]
    command = [*settings, "run", str(DESCRIPTION), *options]
    fuzzed = run(TOOLS / "schemathesis", *command, cwd=shop.folder, no_proxy="*")
    assert fuzzed.returncode == 0, fuzzed.stdout[-6000:] + fuzzed.stderr
    assert "amwal-1001" in shop.amwalctl("list", "shipped"), "a shipment by the examples"
