"""A sale on the deployed stack, by users who have only what the manual gives them."""

from scripts.deployment.merchant import Merchant, order
from scripts.harness import expect


def listed(merchant: Merchant, what: str) -> list[str]:
    return [row["order_id"] for row in merchant.stack.amwalctl("list", what)]


def a_sale_ships_once_and_is_then_disputed(merchant: Merchant) -> None:
    stack, number = merchant.stack, {"merchant_order_id": "88"}
    merchant.receive("order.failed", order("declined", status="fail", **number))
    stack.amwalctl("hold", "88", "--note", "The card may be stolen")
    paid = order("second-try", client_email="customer@example.com", **number)
    merchant.receive("order.success", paid)
    refused = stack.try_amwalctl("ship", "88")
    expect("on hold" in refused.stderr, True, f"shipping a held sale: {refused}")

    stack.amwalctl("release", "88", "--note", "Rang the customer")
    expect("second-try" in listed(merchant, "to-ship"), True, "the list before the shipment")
    stack.amwalctl("ship", "88", "--carrier", "Post", "--tracking", "RR77")
    refused = stack.try_amwalctl("ship", "declined")
    expect("shipped already" in refused.stderr, True, f"a second shipment: {refused}")
    expect(listed(merchant, "shipped"), ["second-try"], "the list after the shipment")

    stack.sweep()
    merchant.support.take()
    merchant.receive("order.disputed", paid | {"disputed_status": "PENDING"})
    [email] = merchant.support.take()
    expect("Tracking number: RR77" in email["Message"], True, email["Message"])
    stack.amwalctl("erase", "--yes", "second-try")
    expect("RR77" in str(stack.items("")), False, "the erased tracking number in the table")
