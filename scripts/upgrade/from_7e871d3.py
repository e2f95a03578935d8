"""That release has no cases, no holds and no ledger."""

from scripts.deployment.merchant import Merchant, order
from scripts.emulator import Subscriber
from scripts.harness import expect
from scripts.upgrade.releases import FEES, deploy_first, follow, ledger, switch_to

RELEASE = "7e871d3"


def the_release_takes_orders(merchant: Merchant) -> None:
    deploy_first(merchant, RELEASE)
    failed = [{"id": "1", "status": "F", "amount": "40.00"}]
    merchant.receive("order.success", order("sound", merchant_order_id="412", **FEES))
    merchant.receive("order.updated", order("troubled", refund_tracker=failed, **FEES))
    expect(len(merchant.support.take_emails()), 1, "the release's email")


def upgrade(merchant: Merchant) -> None:
    stack, outputs = merchant.stack, merchant.stack.outputs
    feed = Subscriber("shop", outputs["ChangeTopicArn"]).with_the_manuals_policy()
    switch_to(merchant, None)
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
    switch_to(merchant, RELEASE)

    refunded = [{"id": "1", "status": "R", "amount": "100.00"}]
    merchant.receive("order.updated", order("sound", refund_tracker=refunded))
    merchant.receive("order.updated", order("troubled"))
    merchant.receive("order.disputed", order("new", disputed_status="LOST", **FEES))
    expect("claimed" in stack.sweep(), True, "the release's sweep")
    expect((len(merchant.support.take_emails()), stack.logged_errors()), (1, []), "its work")
    expect(stack.amwalctl("list", "holds"), [], "the hold, which the release has forgotten")


def upgrade_again(merchant: Merchant) -> None:
    stack = merchant.stack
    switch_to(merchant, None)
    expect(ledger(merchant), (False, "494.24"), "the ledger before the replay")
    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    expect(ledger(merchant), (True, "391.36"), "the ledger")
    expect([row["order_id"] for row in stack.amwalctl("list", "holds")], ["sound"], "the hold")
    expect(stack.amwalctl("list", "cases"), [], "the closed case")


CHECKS = [the_release_takes_orders, upgrade, roll_back, upgrade_again]
