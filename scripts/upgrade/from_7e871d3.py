"""Follows docs/upgrading.md from the last release: upgrade, roll back, and upgrade again."""

import json
import shutil
import subprocess

from scripts import manual
from scripts.deployment.merchant import FINGERPRINT, MERCHANT_KEY, Merchant, order, run_checks
from scripts.emulator import Subscriber
from scripts.harness import ROOT, TARGET, Json, expect
from scripts.stack import copy_build

RELEASE = "7e871d3"
OLD = TARGET / RELEASE
FEES = {"amwal_fee": "2.50", "amwal_tax_vat": "0.38"}


def build_the_release() -> None:
    if not (OLD / ".aws-sam/build/template.yaml").exists():
        OLD.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "--extract"], input=archive, cwd=OLD, check=True)
        subprocess.run(["sam", "build"], cwd=OLD, check=True)


def follow(merchant: Merchant, containing: str, **variables: str) -> str:
    commands = manual.block("upgrading.md", "sh", containing).replace("production", "sandbox")
    return merchant.stack.follow(commands, **variables)


def switch_to(merchant: Merchant, *, release: bool) -> None:
    shutil.rmtree(merchant.stack.clone / ".aws-sam")
    copy_build((OLD if release else ROOT) / ".aws-sam/build", merchant.stack.clone)


def ledger(merchant: Merchant) -> tuple[bool, str]:
    """Whether it is complete, and its net total."""
    flags = ["ledger", "--environment", "sandbox", "-o", "ledger.xlsx"]
    report: Json = json.loads(merchant.stack.try_amwalctl("export", *flags).stdout)
    return report["complete"], report["totals"][-1]["net"] if report["totals"] else "0.00"


def the_release_takes_orders(merchant: Merchant) -> None:
    stack = merchant.stack
    switch_to(merchant, release=True)
    keys = f"$(AMWAL_FINGERPRINT={FINGERPRINT} amwalctl keys ~/amwal/private-key.pem)"
    settings = "SupportEmail=support@example.com AmwalEnvironment=SANDBOX SummaryHour=off"
    stack.deploy(f"{settings} AmwalMerchantKey={MERCHANT_KEY} PublishChanges=true {keys}")
    stack.make_webhook_route()
    merchant.support = Subscriber("support", stack.outputs["AlertTopicArn"])
    merchant.support.with_the_manuals_policy()

    failed = [{"id": "1", "status": "F", "amount": "40.00"}]
    merchant.receive("order.success", order("sound", merchant_order_id="412", **FEES))
    merchant.receive("order.updated", order("troubled", refund_tracker=failed, **FEES))
    expect(len(merchant.support.take_emails()), 1, "the release's email")


def upgrade(merchant: Merchant) -> None:
    stack, outputs = merchant.stack, merchant.stack.outputs
    feed = Subscriber("shop", outputs["ChangeTopicArn"]).with_the_manuals_policy()
    switch_to(merchant, release=False)
    follow(merchant, "sam deploy")
    expect(stack.outputs, outputs, "the outputs")
    expect(
        "troubled" in stack.amwalctl("summary")["message"], True, "the summary before the replay"
    )
    expect(ledger(merchant), (False, "0.00"), "the ledger before the replay")

    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    follow(merchant, "--opened-before", **stack.user_for("case"))
    stack.sweep()
    expect((feed.take(), merchant.support.take_emails()), ([], []), "what the replay sent")
    expect(ledger(merchant), (True, "494.24"), "the ledger")
    stack.amwalctl("hold", "412", "--note", "The address looks wrong")
    stack.amwalctl("case", "close", "troubled", "--note", "Paid by bank transfer")


def roll_back(merchant: Merchant) -> None:
    stack = merchant.stack
    follow(merchant, "holds.txt", **stack.user_for("list"))
    expect("412" in (stack.clone / "holds.txt").read_text(), True, "the saved holds")
    switch_to(merchant, release=True)
    follow(merchant, "sam deploy")

    refunded = [{"id": "1", "status": "R", "amount": "100.00"}]
    merchant.receive("order.updated", order("sound", refund_tracker=refunded))
    merchant.receive("order.updated", order("troubled"))
    merchant.receive("order.disputed", order("new", disputed_status="LOST", **FEES))
    expect("claimed" in stack.sweep(), True, "the release's sweep")
    expect((len(merchant.support.take_emails()), stack.logged_errors()), (1, []), "its work")
    expect(stack.amwalctl("list", "holds"), [], "the hold, which the release has forgotten")


def upgrade_again(merchant: Merchant) -> None:
    stack = merchant.stack
    switch_to(merchant, release=False)
    follow(merchant, "sam deploy")
    expect(ledger(merchant), (False, "494.24"), "the ledger before the replay")
    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    expect(ledger(merchant), (True, "391.36"), "the ledger")
    expect([row["order_id"] for row in stack.amwalctl("list", "holds")], ["sound"], "the hold")
    expect(stack.amwalctl("list", "cases"), [], "the closed case")


build_the_release()
run_checks([the_release_takes_orders, upgrade, roll_back, upgrade_again])
