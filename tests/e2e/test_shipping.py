"""A sale on the deployed stack, by users who have only what the manual gives them."""

import json

from scripts.harness import AMWALCTL, Json, run
from support.merchant import FINGERPRINT, order
from support.stand_ins import call_gateway


def test_a_sale_ships_once_and_is_then_disputed(merchant):
    merchant.go_live()
    stack, number = merchant.stack, {"merchant_order_id": "88"}
    merchant.receive("order.failed", order("declined", status="fail", **number))
    stack.amwalctl("hold", "88", "--note", "The card may be stolen")
    paid = order("second-try", client_email="customer@example.com", **number)
    merchant.receive("order.success", paid)
    refused = stack.try_amwalctl("ship", "88")
    assert "on hold" in refused.stderr

    stack.amwalctl("release", "88", "--note", "Rang the customer")
    assert "second-try" in merchant.listed("to-ship"), "the list before the shipment"
    stack.amwalctl("ship", "88", "--carrier", "Post", "--tracking", "RR77")
    refused = stack.try_amwalctl("ship", "declined")
    assert "shipped already" in refused.stderr
    assert merchant.listed("shipped") == ["second-try"], "the list after the shipment"

    stack.sweep()
    merchant.support.take()
    merchant.receive("order.disputed", paid | {"disputed_status": "PENDING"})
    [email] = merchant.support.take()
    assert "Tracking number: RR77" in email["Message"]
    stack.amwalctl("erase", "--yes", "second-try")
    assert "RR77" not in str(stack.items("")), "the erased tracking number in the table"


def test_the_shop_asks_over_https(merchant):
    """Under the function's own role, which gains no permission for it."""
    stack = merchant.stack
    key, next_key = (json.loads(run(AMWALCTL, "--json", "shop-key").stdout) for _ in range(2))
    merchant.go_live(f"ShopApiKeyHashes={key['sha256']},{next_key['sha256']}")
    stack.doctor_finds("shop's API", "ok", "401")

    def call(target: str, key: str, body: Json | None = None) -> tuple[int, Json]:
        headers = {"Authorization": f"Bearer {key}", "Idempotency-Key": "saved-before-the-call"}
        headers["Content-Type"] = "application/json"
        url, text = f"{stack.outputs['ShopApiUrl']}/{target}", body and json.dumps(body).encode()
        reply = call_gateway(stack.proxy.emulator_port, url, text or None, headers)
        return reply.status, json.loads(reply.text)

    merchant.receive("order.success", order("asked", merchant_order_id="2026/99"))
    assert call("sale?id=2026%2F99", FINGERPRINT)[0] == 401, "Amwal's key at the shop's door"
    assert call("sale?id=2026%2F99", key["key"])[1]["may_ship"], "the sale"
    _, page = call("sales?state=to_ship", next_key["key"])
    assert "asked" in [sale["order_id"] for sale in page["sales"]], f"the list: {page}"
    answers = [call("shipments", key["key"], {"id": "2026/99"}) for _ in range(2)]
    repeats = [(status, sale["repeated"]) for status, sale in answers]
    assert repeats == [(201, False), (201, True)], "a shipment and its repeat"
    with stack.denied("dynamodb:*"):
        assert call("sale?id=asked", key["key"])[0] == 503, "the answer in an outage"
