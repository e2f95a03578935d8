"""What the deployed function does, under its own role."""

import json

from scripts import manual
from scripts.deployment.merchant import FINGERPRINT, MERCHANT_KEY, Merchant, order
from scripts.emulator import Subscriber, client, waiting_in
from scripts.harness import EVENTS, REFUSED, expect, wait_for
from scripts.stand_ins import SECRET_KEY

FIELDS = ["status", "fulfillment", "installment_status", "disputed_status"]
FIELDS += ["refunded_total", "refund_pending_total"]
# Those fields, by reference.
ORDERS = {
    "merchant-order-1001": ("partially_refunded", "ready", None, None, "100.00", "50.00"),
    "merchant-order-1002": ("fail", "blocked", None, None, "0.00", "0.00"),
    "merchant-order-1003": ("success", "ready", "A", None, "0.00", "0.00"),
    "merchant-order-1004": ("success", "blocked", "R", None, "0.00", "0.00"),
    "merchant-order-1005": ("success", "ready", None, None, "0.00", "0.00"),
    "merchant-order-1006": ("success", "ready", None, None, "0.00", "0.00"),
    "merchant-order-1007": ("success", "ready", None, "RESOLVED", "0.00", "0.00"),
    "merchant-order-1008": ("success", "blocked", None, "LOST", "0.00", "0.00"),
}
CHARGEBACK_LOST = ("dispute_changed", "[SANDBOX] Chargeback lost")
CHARGEBACK_OPEN = ("dispute_changed", "[SANDBOX] Chargeback open")
EMAILS = [
    CHARGEBACK_LOST,
    CHARGEBACK_OPEN,
    ("dispute_changed", "[SANDBOX] Chargeback resolved"),
    ("installment_rejected", "[SANDBOX] Installment rejected"),
    ("refund_failed", "[SANDBOX] Refund failed"),
]
LONG_AGO = {"S": "2026-01-01T00:00:00.000000Z"}


def the_samples(merchant: Merchant) -> None:
    """Their key is deployed beside the merchant's own, as in a rotation."""
    stack, both = merchant.stack, f"~/amwal-sandbox.json {merchant.samples_key}"
    stack.deploy(f"$(AMWAL_FINGERPRINT={FINGERPRINT} amwalctl keys {both})")
    for path in EVENTS:
        status, answer = stack.post(merchant.sample(path.stem))
        expect(status, REFUSED.get(path.stem, 200), path.name)
        expect(answer["accepted"], path.stem not in REFUSED, path.name)

    orders = {item["ref_id"]: tuple(map(item.get, FIELDS)) for item in stack.items("STATE")}
    expect(orders, ORDERS, "the orders")
    payloads = [(path.parent / "payloads" / path.name).read_bytes() for path in EVENTS]
    archived = [item["payload"].encode() for item in stack.items("EVENT#")]
    archived = [payload for payload in archived if b"PRODUCTION" not in payload]
    expect(sorted(archived), sorted(payloads), "the archive")
    expect(merchant.support.take_emails(), EMAILS, "the emails")
    stack.doctor_finds("keys", "problem", "the samples' key is trusted")


def a_chargeback_from_a_shop_plugin(merchant: Merchant) -> None:
    """Its reference is a hash, and it has no id, so its order is found through the index."""
    data = order("plugin", ref_id="7c1e" * 16, order_details={"order_id": "000000412"})
    merchant.receive("order.success", data)
    merchant.receive("order.disputed", data | {"id": None, "disputed_status": "PENDING"})
    subjects = [email["Subject"] for email in merchant.support.take()]
    expect(subjects, ["[SANDBOX] Chargeback open: shop order 000000412 (plugin)"], "the subject")


def the_change_feed(merchant: Merchant) -> None:
    """The manual's policies and consumer, with every message twice and the newest first."""
    stack = merchant.stack
    stack.deploy("PublishChanges=true")
    stack.doctor_finds("change feed", "problem", "nobody is subscribed")
    # The manual is for live orders, and this is a sandbox stack.
    only_ready = manual.block("change-feed.md", "json", '["ready"]')
    shop = Subscriber(
        "shop",
        stack.outputs["ChangeTopicArn"],
        RawMessageDelivery="true",
        FilterPolicy=only_ready.replace("PRODUCTION", "SANDBOX"),
    )
    stack.doctor_finds("change feed", "problem", "does not let the topic send")
    merchant.receive("order.success", order("dropped"))
    expect(shop.take(), [], "what a queue without the policy gets")
    shop.with_the_manuals_policy()
    stack.doctor_finds("change feed", "ok", "1 subscriber")

    merchant.receive("order.success", order("sound"))
    merchant.receive("order.updated", order("sound", refund_tracker=[{"status": "R", "amount": 1}]))
    merchant.receive("order.success", order("contested"))
    merchant.receive("order.disputed", order("contested", disputed_status="PENDING"))
    merchant.receive("order.success", order("unmarked", type=None))
    for order_id in ("paid-once", "paid-again"):
        merchant.receive("order.success", order(order_id, order_details={"order_id": "77"}))
    messages = shop.take()
    passed = sorted((message["order_id"], message["version"]) for message in messages)
    paid_twice = [("paid-again", 1), ("paid-once", 1)]
    expect(passed, [("contested", 1), *paid_twice, ("sound", 1), ("sound", 2)], "what passes")

    for message in sorted(messages * 2, key=lambda message: -message["version"]):
        client("sqs").send_message(QueueUrl=shop.url, MessageBody=json.dumps(message))
    expect(merchant.ship(shop), ["77", "sound"], "what is shipped")
    stack.sweep()
    stack.sweep()
    emails = [CHARGEBACK_OPEN, ("paid_twice", "[SANDBOX] Paid twice")]
    expect(merchant.support.take_emails(), emails, "support's topic")


def the_round(merchant: Merchant) -> None:
    """It finds a lost chargeback. The day's round has run already, so it is made to run again."""
    stack, amwal = merchant.stack, merchant.amwal
    secret = client("secretsmanager").create_secret(Name="amwal", SecretString=SECRET_KEY)["ARN"]
    stack.deploy(f"AmwalSecretArn={secret} SummaryHour=0")
    key = {"pk": {"S": "SYSTEM"}, "sk": {"S": "ROUND"}}
    client("dynamodb").delete_item(TableName=stack.outputs["TableName"], Key=key)

    amwal.replies["/transactions/sound"] = (200, order("sound", disputed_status="LOST"))
    amwal.calls.clear()

    def sweep_finishes_the_round() -> bool:
        stack.sweep()
        expect_no_errors(merchant)
        return "finished_at" in stack.items("ROUND")[0]

    wait_for(sweep_finishes_the_round, "the round")
    stack.sweep()
    kinds = {email["MessageAttributes"]["kind"]["Value"] for email in merchant.support.take()}
    expect(kinds, {"daily_summary", "dispute_changed"}, "the round's emails")
    expect({key for _, key in amwal.calls}, {MERCHANT_KEY}, "the round's merchant key")
    stack.doctor_finds("daily round", "ok", "finished at")
    # So that midnight in Riyadh cannot start another round under the later checks.
    stack.deploy("SummaryHour=off")


def the_role_allowed_every_call(merchant: Merchant) -> None:
    many = [{"id": n, "status": "R", "amount": 1, "rrn": f"RRN{n}"} for n in range(30)]
    merchant.receive("order.updated", order("many-refunds", refund_tracker=many))
    merchant.stack.sweep()
    expect_no_errors(merchant)


def expect_no_errors(merchant: Merchant) -> None:
    errors = merchant.stack.logged_errors()
    expect([line for line in errors if "no_keys" not in line], [], "the errors in the log")


def an_outage_of_dynamodb(merchant: Merchant) -> None:
    stack = merchant.stack
    with stack.denied("dynamodb:*"):
        answer = merchant.receive("order.disputed", order("spooled", disputed_status="LOST"))
        expect(answer, {"accepted": True, "status": "queued"}, "the answer")
        stack.doctor_finds("spool", "problem", "1 waiting")
    wait_for(lambda: not waiting_in(stack.outputs["SpoolQueueUrl"]), "the spool to drain")
    [shown] = stack.amwalctl("show", "spooled")
    expect(shown["order"]["fulfillment_reason"], "chargeback_lost", "the drained order")
    expect(merchant.support.take_emails(), [CHARGEBACK_LOST], "its email")


def an_outage_of_sns(merchant: Merchant) -> None:
    stack = merchant.stack
    with stack.denied("sns:Publish"):
        merchant.receive("order.disputed", order("unsent", disputed_status="LOST"))
    [alert] = [item for item in stack.items("ALERT#") if "sent_at" not in item]
    client("dynamodb").update_item(
        TableName=stack.outputs["TableName"],
        Key={"pk": {"S": alert["pk"]}, "sk": {"S": alert["sk"]}},
        UpdateExpression="SET list_sk = :long_ago, created_at = :long_ago",
        ExpressionAttributeValues={":long_ago": LONG_AGO},
    )
    stack.doctor_finds("unsent alerts", "problem", "1 older than two minutes")
    stack.sweep()
    stack.sweep()
    expect(merchant.support.take_emails(), [CHARGEBACK_LOST], "the swept alert")


def a_damaged_outbox_item(merchant: Merchant) -> None:
    stack, key = merchant.stack, {"pk": {"S": "ORDER#sound"}, "sk": {"S": "ALERT#damaged"}}
    item = key | {"list_pk": {"S": "unsent"}, "list_sk": LONG_AGO}
    client("dynamodb").put_item(TableName=stack.outputs["TableName"], Item=item)
    expect("claimed" in stack.sweep(), True, "the sweep's result")
    [email] = merchant.operations.take()
    expect("sk: ALERT#damaged" in email["Message"], True, email["Message"])
    stack.doctor_finds("unsent alerts", "problem", "ORDER#sound ALERT#damaged")
    client("dynamodb").delete_item(TableName=stack.outputs["TableName"], Key=key)
