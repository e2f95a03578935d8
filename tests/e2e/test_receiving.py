"""What the deployed function does, under its own role."""

import json

from scripts.harness import EVENTS, REFUSED, wait_for
from support import manual
from support.emulator import Subscriber, client, waiting_in
from support.merchant import MERCHANT_KEY, order
from support.stand_ins import SECRET_KEY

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
    ("unreadable", "[SANDBOX] Unreadable dispute message"),
]
LONG_AGO = {"S": "2026-01-01T00:00:00.000000Z"}


def back_date(stack, item, *attributes):
    client("dynamodb").update_item(
        TableName=stack.outputs["TableName"],
        Key={"pk": {"S": item["pk"]}, "sk": {"S": item["sk"]}},
        UpdateExpression="SET " + ", ".join(f"{name} = :long_ago" for name in attributes),
        ExpressionAttributeValues={":long_ago": LONG_AGO},
    )


def test_the_samples(merchant):
    """Their key is deployed beside the merchant's own, as in a rotation."""
    merchant.go_live(keys=f"~/amwal/private-key.pem {merchant.samples_key}")
    stack = merchant.stack
    for path in EVENTS:
        status, answer = stack.post(merchant.sample(path.stem))
        assert status == REFUSED.get(path.stem, 200), path.name
        assert answer["accepted"] == (path.stem not in REFUSED), path.name

    orders = {item["ref_id"]: tuple(map(item.get, FIELDS)) for item in stack.items("STATE")}
    assert orders == ORDERS, "the orders"
    payloads = [(path.parent / "payloads" / path.name).read_bytes() for path in EVENTS]
    archived = [item["payload"].encode() for item in stack.items("EVENT#")]
    assert sorted(archived) == sorted(payloads), "the archive"
    assert merchant.support.take_emails() == EMAILS, "the emails"
    stack.doctor_finds("keys", "problem", "the samples' key is trusted")
    assert stack.logged_errors() == []


def test_a_chargeback_from_a_shop_plugin(merchant):
    """Its reference is a hash, and it has no id, so its order is found through the index."""
    merchant.go_live()
    data = order("plugin", ref_id="7c1e" * 16, order_details={"order_id": "000000412"})
    merchant.receive("order.success", data)
    merchant.receive("order.disputed", data | {"id": None, "disputed_status": "PENDING"})
    subjects = [email["Subject"] for email in merchant.support.take()]
    assert subjects == ["[SANDBOX] Chargeback open: shop order 000000412 (plugin)"], "the subject"
    assert merchant.stack.logged_errors() == []


def test_the_change_feed(merchant):
    """The manual's policies and consumer, with every message twice and the newest first."""
    merchant.go_live("PublishChanges=true")
    stack = merchant.stack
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
    assert shop.take() == [], "what a queue without the policy gets"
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
    assert passed == [("contested", 1), *paid_twice, ("sound", 1), ("sound", 2)], "what passes"

    for message in sorted(messages * 2, key=lambda message: -message["version"]):
        client("sqs").send_message(QueueUrl=shop.url, MessageBody=json.dumps(message))
    assert merchant.ship(shop) == ["77", "sound"], "what is shipped"
    stack.sweep()
    stack.sweep()
    emails = [CHARGEBACK_OPEN, ("paid_twice", "[SANDBOX] Paid twice")]
    assert merchant.support.take_emails() == emails, "support's topic"
    assert stack.logged_errors() == []


def test_the_daily_round_finds_a_lost_chargeback(merchant):
    stack, amwal = merchant.stack, merchant.amwal
    secret = client("secretsmanager").create_secret(Name="amwal", SecretString=SECRET_KEY)["ARN"]
    merchant.go_live(f"AmwalSecretArn={secret} SummaryHour=0")
    merchant.receive("order.disputed", order("sound", disputed_status="PENDING"))
    merchant.support.take()

    amwal.replies["/transactions/sound"] = (200, order("sound", disputed_status="LOST"))
    amwal.calls.clear()

    def sweep_finishes_the_round() -> bool:
        stack.sweep()
        assert stack.logged_errors() == []
        return "finished_at" in stack.items("ROUND")[0]

    wait_for(sweep_finishes_the_round, "the round")
    stack.sweep()
    kinds = {email["MessageAttributes"]["kind"]["Value"] for email in merchant.support.take()}
    assert kinds == {"daily_summary", "dispute_changed"}, "the round's emails"
    assert {key for _, key in amwal.calls} == {MERCHANT_KEY}, "the round's merchant key"
    stack.doctor_finds("daily round", "ok", "finished at")


def test_the_role_may_write_the_names_that_are_left_to_the_sweep(merchant):
    merchant.go_live()
    many = [{"id": n, "status": "R", "amount": 1, "rrn": f"RRN{n}"} for n in range(30)]
    merchant.receive("order.updated", order("many-refunds", refund_tracker=many))
    merchant.stack.sweep()
    assert len(merchant.stack.amwalctl("show", "rrn9")) == 1
    assert merchant.stack.logged_errors() == []


def test_an_outage_of_dynamodb(merchant):
    merchant.go_live()
    stack = merchant.stack
    with stack.denied("dynamodb:*"):
        answer = merchant.receive("order.disputed", order("spooled", disputed_status="LOST"))
        assert answer == {"accepted": True, "status": "queued"}, "the answer"
        stack.doctor_finds("spool", "problem", "1 waiting")
    wait_for(lambda: not waiting_in(stack.outputs["SpoolQueueUrl"]), "the spool to drain")
    [shown] = stack.amwalctl("show", "spooled")
    assert shown["order"]["fulfillment_reason"] == "chargeback_lost", "the drained order"
    assert merchant.support.take_emails() == [CHARGEBACK_LOST], "its email"


def test_an_outage_of_sns(merchant):
    merchant.go_live()
    stack = merchant.stack
    with stack.denied("sns:Publish"):
        merchant.receive("order.disputed", order("unsent", disputed_status="LOST"))
    [alert] = [item for item in stack.items("ALERT#") if "sent_at" not in item]
    back_date(stack, alert, "list_sk", "created_at")
    stack.doctor_finds("unsent alerts", "problem", "1 older than two minutes")
    stack.sweep()
    stack.sweep()
    assert merchant.support.take_emails() == [CHARGEBACK_LOST], "the swept alert"


def test_a_damaged_outbox_item(merchant):
    merchant.go_live()
    stack, key = merchant.stack, {"pk": {"S": "ORDER#sound"}, "sk": {"S": "ALERT#damaged"}}
    item = key | {"list_pk": {"S": "unsent"}, "list_sk": LONG_AGO}
    client("dynamodb").put_item(TableName=stack.outputs["TableName"], Item=item)
    assert "claimed" in stack.sweep(), "the sweep's result"
    [email] = merchant.operations.take()
    assert "sk: ALERT#damaged" in email["Message"]
    stack.doctor_finds("unsent alerts", "problem", "ORDER#sound ALERT#damaged")
    client("dynamodb").delete_item(TableName=stack.outputs["TableName"], Key=key)


def test_a_chargeback_with_an_unknown_signature_reaches_support_and_is_then_confirmed(merchant):
    merchant.go_live()
    stack = merchant.stack
    merchant.receive("order.success", order("contested"))
    disputed = order("contested", disputed_status="PENDING")
    merchant.amwal.replies["/transactions/contested"] = (200, disputed)
    event = merchant.signed("order.disputed", disputed)
    event["headers"]["x-signature"] = "c2lnbmVkIG90aGVyd2lzZQ=="

    assert stack.post(event)[0] == 401
    assert merchant.support.take_emails() == [
        ("unverified", "[SANDBOX] Unverified dispute message")
    ]
    assert merchant.listed("to-ship") == ["contested"]
    stack.doctor_finds("quarantine", "problem", "other deliveries have verified")

    assert stack.amwalctl("reconcile", "--quarantine")["changed"] == 1
    stack.sweep()
    assert merchant.support.take_emails() == [CHARGEBACK_OPEN]
    assert (merchant.listed("to-ship"), stack.logged_errors()) == ([], [])

    [body] = stack.amwalctl("list", "quarantine")
    stack.amwalctl("replay --quarantine", "--accept", body["body_id"], "--note", "Seen", "--yes")
    assert stack.amwalctl("list", "quarantine") == []


def test_operations_hears_when_the_daily_limit_is_reached(merchant):
    merchant.go_live()
    for number in range(11):
        merchant.stack.post(merchant.signed("order.disputed", order(f"order-{number}")))
    assert len(merchant.support.take_emails()) == 10
    [email] = merchant.operations.take()
    assert email["Subject"] == "The daily limit of unreadable emails is reached"
    assert len(merchant.stack.amwalctl("list", "withheld")) == 1
    assert merchant.stack.logged_errors() == []


def test_a_production_stack_watches_for_silence(merchant):
    merchant.go_live("AmwalEnvironment=PRODUCTION AmwalMerchantKey=prod-amwal-0001")
    stack = merchant.stack
    alarms = client("cloudwatch").describe_alarms(AlarmNames=["amwal-sandbox/no-deliveries"])
    assert [alarm["Threshold"] for alarm in alarms["MetricAlarms"]] == [3]
    merchant.receive("order.success", order("live", type="PRODUCTION"))
    stack.doctor_finds("last delivery", "ok", "accepted at")

    [payload] = stack.items("EVENT#")
    back_date(stack, payload, "list_sk")
    stack.doctor_finds("last delivery", "problem", "none for 3 days")
    stack.sweep()
    log = client("logs").filter_log_events(logGroupName=stack.outputs["FunctionLogGroup"])
    assert any('"DaysWithoutDelivery":' in event["message"] for event in log["events"])
