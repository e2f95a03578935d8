"""Deploys the last release, or today's code, as the manual says."""

import json
import shutil

from scripts.harness import ROOT, TARGET, Json
from support import manual
from support.merchant import Merchant
from support.stack import copy_build

LAST_RELEASE = "5e29f55"
FEES = {"amwal_fee": "2.50", "amwal_tax_vat": "0.38"}


def follow(merchant: Merchant, containing: str, **variables: str) -> str:
    commands = manual.block("upgrading.md", "sh", containing).replace("production", "sandbox")
    return merchant.stack.follow(commands, **variables)


def check_out(merchant: Merchant, release: str | None) -> None:
    """`None` is today's code."""
    assert not release or (TARGET / release).exists(), "run scripts/build-last-release.sh first"
    shutil.rmtree(merchant.stack.clone / ".aws-sam")
    copy_build((TARGET / release if release else ROOT) / ".aws-sam/build", merchant.stack.clone)


def switch_to(merchant: Merchant, release: str | None) -> None:
    check_out(merchant, release)
    follow(merchant, "sam deploy")


def ledger(merchant: Merchant) -> tuple[bool, str]:
    """Whether it is complete, and its net total."""
    flags = ["ledger", "--environment", "sandbox", "-o", "ledger.xlsx"]
    report: Json = json.loads(merchant.stack.try_amwalctl("export", *flags).stdout)
    return report["complete"], report["totals"][-1]["net"] if report["totals"] else "0.00"
