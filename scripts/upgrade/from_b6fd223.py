"""That release has cases, holds and a ledger, and no single account of an order's money."""

import json

from scripts import manual
from scripts.deployment.merchant import Merchant, order
from scripts.emulator import Subscriber
from scripts.harness import Json, expect
from scripts.upgrade.releases import FEES, deploy_first, follow, ledger, switch_to

RELEASE = "b6fd223"


def refunded(amount: str) -> list[Json]:
    return [{"id": "1", "status": "R", "amount": amount}]


def stored(merchant: Merchant, order_id: str) -> Json:
    [item] = [item for item in merchant.stack.items("STATE") if item["order_id"] == order_id]
    return item


def payment_of(number: str, order_id: str) -> Json:
    """Its total is zero, so that it changes no sum of the ledger."""
    return order(order_id, merchant_order_id=number, total_amount="0.00")


def sale_states(merchant: Merchant, *order_ids: str) -> list[str]:
    return [stored(merchant, order_id)["sale"]["state"] for order_id in order_ids]


def the_release_takes_orders(merchant: Merchant) -> None:
    deploy_first(merchant, RELEASE)
    without_total = {"total_amount": None, "payment_amount": "250.00"}
    merchant.receive("order.success", order("sound", payment_link_id="link-1", taxes="10", **FEES))
    merchant.receive(
        "order.updated", order("gone", refund_tracker=refunded("250"), **without_total)
    )
    merchant.receive("order.disputed", order("disputed", disputed_status="PENDING"))
    merchant.stack.sweep()
    expect(len(merchant.support.take_emails()), 1, "the release's email")
    expect(stored(merchant, "gone")["fulfillment"], "ready", "the release's wrong decision")


def upgrade(merchant: Merchant) -> None:
    stack, outputs, rows = merchant.stack, merchant.stack.outputs, merchant.stack.items("LEDGER#")
    feed = Subscriber("shop", outputs["ChangeTopicArn"]).with_the_manuals_policy()
    switch_to(merchant, None)
    expect(stack.outputs, outputs, "the outputs")
    expect(ledger(merchant), (True, "497.12"), "the ledger before the replay")

    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    corrected = (stack.clone / "corrected.txt").read_text()
    expect("gone" in corrected and "sound" not in corrected, True, f"the file: {corrected}")
    expect(stored(merchant, "gone")["fulfillment"], "blocked", "the corrected decision")
    stack.sweep()
    published = [json.loads(change["Message"])["order_id"] for change in feed.take()]
    expect((published, merchant.support.take_emails()), (["gone"], []), "what the replay sent")
    expect(stack.items("LEDGER#"), rows, "the stored rows")
    expect(len(stack.amwalctl("show", "link-1")), 1, "the payment link")

    expect(sale_states(merchant, "sound"), ["check_first"], "what was ready before the upgrade")
    for number in ("shipped", "held", "untouched", "touched"):
        merchant.receive("order.success", payment_of(number, f"{number}-1"))
    stack.amwalctl("ship", "shipped", "--tracking", "RR77")
    stack.amwalctl("hold", "held", "--note", "The card may be stolen")
    merchant.receive("order.created", payment_of("held", "held-2") | {"status": "pending"})

    stack.amwalctl("hold", "sound", "--note", "The address looks wrong")
    stack.amwalctl("case", "answered", "disputed", "--note", "Sent the invoice")
    stack.amwalctl("release", "disputed", "--note", "A known customer")


def roll_back(merchant: Merchant) -> None:
    stack = merchant.stack
    switch_to(merchant, RELEASE)
    merchant.receive("order.updated", order("sound", refund_tracker=refunded("100")))
    merchant.receive("order.updated", order("disputed"))
    for number, order_id in [("shipped", "shipped-1"), ("touched", "touched-1")]:
        merchant.receive("order.updated", payment_of(number, order_id))
    merchant.receive("order.created", payment_of("shipped", "shipped-2") | {"status": "pending"})
    merchant.receive("order.updated", payment_of("held", "held-2") | {"status": "pending"})
    expect(stored(merchant, "held-2")["overruled"], "held", "the hold of the sale's other order")
    expect("claimed" in stack.sweep(), True, "the release's sweep")
    expect((merchant.support.take_emails(), stack.logged_errors()), ([], []), "its work")
    overruled = [stored(merchant, name).get("overruled") for name in ("sound", "disputed")]
    expect(overruled, ["held", "released"], "what people had decided")


def upgrade_again(merchant: Merchant) -> None:
    stack = merchant.stack
    switch_to(merchant, None)
    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    expect(ledger(merchant), (True, "397.12"), "the ledger")
    sound = stored(merchant, "sound")
    expect((sound["returned_total"], sound["overruled"]), ("100.00", "held"), "the held order")
    [case] = stack.amwalctl("list", "cases")
    expect("Wait for the bank" in case["advice"], True, f"the answered case: {case}")

    states = sale_states(merchant, "shipped-1", "shipped-2", "held-2", "untouched-1", "touched-1")
    expect(states, ["shipped", "shipped", "waiting", "to_ship", "check_first"], "the sales")
    commands = manual.block("upgrading.md", "sh", "--ready-before").replace("production", "sandbox")
    stack.follow(commands.replace("2026-12-01", "0m"), **stack.user_for("ship"))
    expect(stack.amwalctl("list", "check-first"), [], "what is left to check")


CHECKS = [the_release_takes_orders, upgrade, roll_back, upgrade_again]
