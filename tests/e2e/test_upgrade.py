"""Follows the manual from the last release: upgrade, roll back, and upgrade again."""

from support import manual
from support.emulator import Subscriber
from support.merchant import order
from support.releases import FEES, LAST_RELEASE, check_out, follow, ledger, switch_to

REFUND = [{"id": "1", "status": "R", "amount": "100.00"}]


def sale_states(merchant):
    return {item["order_id"]: item["sale"]["state"] for item in merchant.stack.items("STATE")}


def test_nothing_is_lost_in_an_upgrade_a_rollback_and_a_second_upgrade(merchant):
    stack = merchant.stack
    check_out(merchant, LAST_RELEASE)
    merchant.go_live("PublishChanges=true")
    for order_id in ("untouched", "shipped", "held", "refunded"):
        merchant.receive("order.success", order(order_id, merchant_order_id=order_id, **FEES))
    merchant.receive("order.disputed", order("disputed", disputed_status="PENDING", **FEES))
    stack.sweep()
    assert len(merchant.support.take_emails()) == 1
    outputs, sales, rows = stack.outputs, sale_states(merchant), stack.items("LEDGER#")
    assert sales["untouched"] == "to_ship"
    feed = Subscriber("shop", outputs["ChangeTopicArn"]).with_the_manuals_policy()

    # The upgrade changes nothing that the last release has decided, and tells nobody.
    switch_to(merchant, None)
    assert stack.outputs == outputs
    assert ledger(merchant) == (True, "1235.60")
    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    stack.sweep()
    assert (sale_states(merchant), stack.items("LEDGER#")) == (sales, rows)
    assert (feed.take(), merchant.support.take_emails()) == ([], [])

    stack.amwalctl("ship", "shipped", "--tracking", "RR77")
    stack.amwalctl("hold", "held", "--note", "The card may be stolen")
    stack.amwalctl("case", "answered", "disputed", "--note", "Sent the invoice")
    merchant.receive("order.success", order("newer", **FEES))
    for order_id in ("unreadable", "overlooked"):
        merchant.receive("order.success", order(order_id, total_amount="0.00", refund_tracker="?"))
    assert len(merchant.support.take_emails()) == 2

    # The last release cannot see that an order is in doubt, so the manual has each one held.
    found = follow(merchant, "grep unreadable", **stack.user_for("list"))
    assert "overlooked" in found
    stack.amwalctl("hold", "unreadable", "--note", "A message could not be read")

    # The last release keeps what people did under today's code.
    switch_to(merchant, LAST_RELEASE)
    for order_id in ("shipped", "held", "newer"):
        merchant.receive("order.updated", order(order_id))
    for order_id in ("unreadable", "overlooked"):
        merchant.receive("order.updated", order(order_id, total_amount="0.00"))
    merchant.receive("order.updated", order("refunded", refund_tracker=REFUND))
    merchant.receive("order.created", order("retry", merchant_order_id="held", status="pending"))
    assert "claimed" in stack.sweep()
    assert (merchant.support.take_emails(), stack.logged_errors()) == ([], [])
    sales = sale_states(merchant)
    assert sales == {
        "untouched": "to_ship",
        "shipped": "shipped",
        "held": "waiting",
        "retry": "waiting",
        "refunded": "to_ship",
        "disputed": "waiting",
        "newer": "to_ship",
        "unreadable": "waiting",
        "overlooked": "to_ship",
    }

    switch_to(merchant, None)
    assert stack.try_amwalctl("ship", "overlooked").returncode == 1
    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    assert sale_states(merchant) == sales | {"overlooked": "waiting"}
    assert ledger(merchant) == (True, "1382.72")
    [case] = [case for case in stack.amwalctl("list", "cases") if case["kind"] == "chargeback"]
    assert "Wait for the bank" in case["advice"]


def test_parcels_and_holds_outlast_a_rollback_in_which_the_last_release_copies_them(merchant):
    merchant.go_live()
    stack, numbers = merchant.stack, ("boxes", "returned", "held")
    for number in numbers:
        merchant.receive("order.success", order(number, merchant_order_id=number))
    stack.amwalctl("ship", "boxes", "--tracking", "RR0")
    stack.amwalctl("ship", "boxes", "--correct", "--tracking", "RR1")
    stack.amwalctl("ship", "boxes", "--another-parcel", "--tracking", "RR2")
    stack.amwalctl("ship", "returned", "--tracking", "RR3")
    stack.amwalctl("ship", "returned", "--returned", "--note", "Refused at the door")
    stack.amwalctl("hold", "held", "--note", "The card may be stolen")

    switch_to(merchant, LAST_RELEASE)
    expected = {"splits": "shipped"}
    for number, state in zip(numbers, ("shipped", "waiting", "waiting")):
        merchant.receive("order.updated", order(number, merchant_order_id=number))
        merchant.receive("order.success", order(f"{number}-2", merchant_order_id=number))
        expected |= {number: state, f"{number}-2": state}
    merchant.receive("order.success", order("splits", ref_id="boxes"))
    assert (sale_states(merchant), stack.logged_errors()) == (expected, [])

    switch_to(merchant, None)
    follow(merchant, "corrected.txt", **stack.user_for("replay"))
    assert sale_states(merchant) == expected
    [boxes] = stack.amwalctl("list", "shipped")
    assert (boxes["earlier_parcels"][-3:], boxes["tracking"]) == ("RR1", "RR2")
    orders = [each["order"] for each in stack.amwalctl("show", "returned")]
    [returned] = [each for each in orders if each["order_id"] == "returned"]
    assert returned["returned_parcels"].endswith("RR3")

    # The copy that the last release stored goes with the sale.
    merchant.receive("order.updated", order("splits", ref_id="boxes", merchant_order_id="own"))
    stack.amwalctl("release", "held", "--note", "Rang the customer")
    lifted = {"held": "to_ship", "held-2": "to_ship"}
    assert sale_states(merchant) == expected | lifted | {"splits": "check_first"}


def test_sales_that_left_before_shipments_were_recorded_are_marked_at_once(merchant):
    merchant.go_live()
    merchant.receive("order.updated", order("old", created_at="2026-01-01T09:00:00Z"))
    assert merchant.listed("check-first") == ["old"]
    commands = manual.block("shipping.md", "sh", "--ready-before").replace("production", "sandbox")
    merchant.stack.follow(commands.replace("2026-12-01", "0m"), **merchant.stack.user_for("ship"))
    assert merchant.listed("check-first") == []
