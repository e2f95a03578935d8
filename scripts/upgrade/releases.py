"""Builds an earlier release, and deploys it or today's code as the manual says."""

import json
import shutil
import subprocess

from scripts import manual
from scripts.deployment.merchant import FINGERPRINT, MERCHANT_KEY, Merchant
from scripts.emulator import Subscriber
from scripts.harness import ROOT, TARGET, Json
from scripts.stack import copy_build

FEES = {"amwal_fee": "2.50", "amwal_tax_vat": "0.38"}


def build(release: str) -> None:
    folder = TARGET / release
    if (folder / ".aws-sam/build/template.yaml").exists():
        return
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    subprocess.run(["tar", "--extract"], input=archive, cwd=folder, check=True)
    # It uses the crates that today's build has compiled.
    (folder / "target").symlink_to(TARGET)
    subprocess.run(["sam", "build"], cwd=folder, check=True)
    (folder / "target").unlink()


def follow(merchant: Merchant, containing: str, **variables: str) -> str:
    commands = manual.block("upgrading.md", "sh", containing).replace("production", "sandbox")
    return merchant.stack.follow(commands, **variables)


def check_out(merchant: Merchant, release: str | None) -> None:
    """`None` is today's code."""
    shutil.rmtree(merchant.stack.clone / ".aws-sam")
    copy_build((TARGET / release if release else ROOT) / ".aws-sam/build", merchant.stack.clone)


def switch_to(merchant: Merchant, release: str | None) -> None:
    check_out(merchant, release)
    follow(merchant, "sam deploy")


def deploy_first(merchant: Merchant, release: str) -> None:
    stack = merchant.stack
    check_out(merchant, release)
    keys = f"$(AMWAL_FINGERPRINT={FINGERPRINT} amwalctl keys ~/amwal/private-key.pem)"
    settings = "SupportEmail=support@shop.test AmwalEnvironment=SANDBOX SummaryHour=off"
    stack.deploy(f"{settings} AmwalMerchantKey={MERCHANT_KEY} PublishChanges=true {keys}")
    stack.make_webhook_route()
    merchant.support = Subscriber("support", stack.outputs["AlertTopicArn"])
    merchant.support.with_the_manuals_policy()


def ledger(merchant: Merchant) -> tuple[bool, str]:
    """Whether it is complete, and its net total."""
    flags = ["ledger", "--environment", "sandbox", "-o", "ledger.xlsx"]
    report: Json = json.loads(merchant.stack.try_amwalctl("export", *flags).stdout)
    return report["complete"], report["totals"][-1]["net"] if report["totals"] else "0.00"
