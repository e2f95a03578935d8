"""A sale on the deployed stack, by users who have only what the manual gives them."""

import json

from scripts.deployment.merchant import FINGERPRINT, Merchant, order
from scripts.harness import AMWALCTL, Json, expect, run
from scripts.stand_ins import call_gateway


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


def the_shop_asks_over_https(merchant: Merchant) -> None:
    """Under the function's own role, which gains no permission for it."""
    stack = merchant.stack
    stack.doctor_finds("shop's API", "skipped", "it is off")
    key, next_key = (json.loads(run(AMWALCTL, "--json", "shop-key").stdout) for _ in range(2))
    stack.deploy(f"ShopApiKeyHashes={key['sha256']},{next_key['sha256']}")
    stack.doctor_finds("shop's API", "ok", "401")

    def call(target: str, key: str, body: Json | None = None) -> tuple[int, Json]:
        headers = {"Authorization": f"Bearer {key}", "Idempotency-Key": "saved-before-the-call"}
        headers["Content-Type"] = "application/json"
        url, text = f"{stack.outputs['ShopApiUrl']}/{target}", body and json.dumps(body).encode()
        reply = call_gateway(stack.proxy.emulator_port, url, text or None, headers)
        return reply.status, json.loads(reply.text)

    merchant.receive("order.success", order("asked", merchant_order_id="2026/99"))
    expect(call("sale?id=2026%2F99", FINGERPRINT)[0], 401, "Amwal's key at the shop's door")
    expect(call("sale?id=2026%2F99", key["key"])[1]["may_ship"], True, "the sale")
    _, page = call("sales?state=to_ship", next_key["key"])
    expect("asked" in [sale["order_id"] for sale in page["sales"]], True, f"the list: {page}")
    answers = [call("shipments", key["key"], {"id": "2026/99"}) for _ in range(2)]
    repeats = [(status, sale["repeated"]) for status, sale in answers]
    expect(repeats, [(201, False), (201, True)], "a shipment and its repeat")
    with stack.denied("dynamodb:*"):
        expect(call("sale?id=asked", key["key"])[0], 503, "the answer in an outage")
