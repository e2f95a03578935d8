"""The binary from `sam build`, under Lambda's Runtime Interface Emulator, against moto.

moto is a second implementation of DynamoDB, SNS and SQS, independent of the one in the tests.
"""

import json
import os
import re
import sqlite3
import tempfile
from pathlib import Path
from typing import Any

from scripts.account import (
    STACK,
    TABLE,
    Account,
    Signer,
    amwalctl,
    client,
    configure,
    create_stack,
    doctor,
    function,
    invoke,
    moto,
    problems,
)
from scripts.harness import EVENTS, REFUSED, ROOT, Json, expect
from scripts.stand_ins import SECRET_KEY, StandIns

SWEEP = {"source": "aws.scheduler", "detail-type": "Scheduled Event"}
# By reference: status, fulfillment, installment, dispute, refunded, pending.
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
FIELDS = ["status", "fulfillment", "installment_status", "disputed_status"]
FIELDS += ["refunded_total", "refund_pending_total"]
ALERTS = [
    ("dispute_changed", "[SANDBOX] Chargeback lost"),
    ("dispute_changed", "[SANDBOX] Chargeback open"),
    ("dispute_changed", "[SANDBOX] Chargeback resolved"),
    ("installment_rejected", "[SANDBOX] Installment rejected"),
    ("refund_failed", "[SANDBOX] Refund failed"),
]


def check_samples(account: Account, url: str) -> None:
    for path in EVENTS:
        response = invoke(url, json.loads(path.read_text()))
        expect(response["statusCode"], REFUSED.get(path.stem, 200), path.name)
        answer = json.loads(response["body"])
        expect(answer["accepted"], path.stem not in REFUSED, path.name)
        print(f"{path.stem:24}{response['statusCode']}  {answer.get('status', '')}")

    orders = {it["ref_id"]: tuple(it.get(name) for name in FIELDS) for it in account.items("STATE")}
    expect(orders, ORDERS, "the orders")
    payloads = [(path.parent / "payloads" / path.name).read_bytes() for path in EVENTS]
    archived = [item["payload"].encode() for item in account.items("EVENT#")]
    expect(sorted(archived), sorted(payloads), "the archive")
    expect(account.alerts(), ALERTS, "the SNS messages")


def check_outage(account: Account, url: str) -> None:
    """The table goes and then the topic. The drain and the sweep make up for both."""
    account.dynamodb.delete_table(TableName=TABLE)
    response = invoke(url, json.loads((ROOT / "events/dispute-lost.json").read_text()))
    expect(json.loads(response["body"]), {"accepted": True, "status": "queued"}, "with no table")

    account.create_table()
    account.sns.delete_topic(TopicArn=account.topic)
    records = [
        {"messageId": it["MessageId"], "body": it["Body"]} for it in account.take(account.spool)
    ]
    expect(invoke(url, {"Records": records}), {"batchItemFailures": []}, "the drain")
    expect([it["disputed_status"] for it in account.items("STATE")], ["LOST"], "the drained order")

    account.create_topic("alerts")
    [alert] = account.items("ALERT#")
    account.dynamodb.update_item(
        TableName=TABLE,
        Key={"pk": {"S": alert["pk"]}, "sk": {"S": alert["sk"]}},
        UpdateExpression="SET list_sk = :long_ago, created_at = :long_ago",
        ExpressionAttributeValues={":long_ago": {"S": "2026-01-01T00:00:00.000000Z"}},
    )
    expect(problems(), {"unsent alerts"}, "doctor, on an unsent alert")
    for claimed in (1, 0):
        expect(invoke(url, SWEEP), {"claimed": claimed}, "the sweep")
    expect(account.alerts(), ALERTS[:1], "the swept alert")


def check_amwalctl(account: Account, signer: Signer) -> None:
    for target in (["--stack", STACK], ["--table", TABLE]):
        [shown] = amwalctl(*target, "show", "merchant-order-1006")
        expect(shown["refunds"][0]["status"], "F", f"show with {target[0]}")
        expect(len(amwalctl(*target, "list", "pending-refunds")), 1, f"list with {target[0]}")

    def set_alarm(state: str) -> None:
        alarm = {"AlarmName": f"{STACK}/refused", "StateValue": state, "StateReason": "test"}
        client("cloudwatch").set_alarm_state(**alarm)

    set_alarm("ALARM")
    account.sqs.send_message(QueueUrl=account.spool, MessageBody="waiting")
    expected = {"keys", "quarantine", "operations' subscription", "spool", "alarms"}
    expect(problems(), expected, "doctor, on a stack in trouble")

    set_alarm("OK")
    account.take(account.spool)
    account.create_topic("operations")
    configure({**account.variables, "AMWAL_PUBLIC_KEY": signer.public_key})
    replayed = amwalctl("--stack", STACK, "replay", "--quarantine")
    expect((replayed["verified"], replayed["unverified"]), (0, 1), "replay with the stack's key")
    replayed = amwalctl("--stack", STACK, "replay", "--all")
    expect((replayed["checked"], replayed["changed"]), (len(ORDERS), 0), "replay --all")
    erased = amwalctl("--stack", STACK, "erase", "--yes", "merchant-order-1007")
    expect(erased["erased"], 2, "erase")


def order(order_id: str, **data: object) -> Json:
    paid = {"type": "PRODUCTION", "status": "success", "total_amount": "250.00"}
    return {"id": order_id, "ref_id": order_id, **paid, **data}


def check_feed(account: Account, signer: Signer) -> None:
    """The manual's filter policy and consumer, with every message twice and the newest first."""
    page = (ROOT / "docs/change-feed.md").read_text()
    consumer: dict[str, Any] = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], consumer)  # noqa: S102
    policy = re.findall(r"```json\n(.*?)```", page, re.DOTALL)[-1]
    topic, queue = account.sns.create_topic(Name="changes")["TopicArn"], account.queue("shop")
    arn = account.sqs.get_queue_attributes(QueueUrl=queue, AttributeNames=["QueueArn"])
    account.sns.subscribe(
        TopicArn=topic,
        Protocol="sqs",
        Endpoint=arn["Attributes"]["QueueArn"],
        Attributes={"RawMessageDelivery": "true", "FilterPolicy": policy},
    )
    variables = {"CHANGE_TOPIC_ARN": topic, "AMWAL_PUBLIC_KEY": signer.public_key}
    with function(account.variables | variables) as url:
        for event_type, data in [
            ("order.success", order("sound")),
            ("order.updated", order("sound", refund_tracker=[{"status": "R", "amount": 1}])),
            ("order.success", order("contested")),
            ("order.disputed", order("contested", disputed_status="PENDING")),
            ("order.success", order("test", type="SANDBOX")),
        ]:
            invoke(url, signer.event({"event_type": event_type, "data": data}))
    messages = [json.loads(it["Body"]) for it in account.take(queue)]
    passed = sorted((it["order_id"], it["version"]) for it in messages)
    expect(passed, [("contested", 1), ("sound", 1), ("sound", 2)], "what the filter passes")

    for message in sorted(messages * 2, key=lambda it: -it["version"]):
        account.sqs.send_message(QueueUrl=queue, MessageBody=json.dumps(message))
    shop = sqlite3.connect(":memory:")
    consumer["poll"](queue, TABLE, shop)
    expect(shop.execute("SELECT * FROM shipments").fetchall(), [("sound",)], "what is shipped")
    expect(account.alerts(), [("dispute_changed", "Chargeback open")], "support's topic")


def check_round(account: Account, stand_ins: StandIns) -> None:
    """The secret comes from moto, and the lost chargeback from the stand-in for Amwal."""
    secret = client("secretsmanager").create_secret(Name="amwal", SecretString=SECRET_KEY)["ARN"]
    reply = order("sound", disputed_status="LOST")
    stand_ins.amwal["/payment_links/transaction/sound/details"] = (200, reply)
    with function(account.variables | {"SUMMARY_HOUR": "0", "AMWAL_SECRET_ID": secret}) as url:
        for _ in range(2):
            invoke(url, SWEEP)
    expect([kind for kind, _ in account.alerts()], ["daily_summary", "dispute_changed"], "round")
    expect("dispute: LOST" in amwalctl("--stack", STACK, "summary")["message"], True, "summary")
    configure(account.variables | {"SUMMARY_HOUR": "0"})
    expect("finished at" in doctor()["daily round"]["detail"], True, "doctor, on the round")
    report = amwalctl("--stack", STACK, "reconcile", "sound", AMWAL_SECRET_KEY=SECRET_KEY)
    expect((report["changed"], report["unconfirmed"]), (0, 1), "reconcile, after the round")


def main() -> None:
    stand_ins = StandIns()
    os.environ["AMWAL_BASE_URL"] = stand_ins.url
    with moto(), tempfile.TemporaryDirectory() as folder:
        account, signer = Account(), Signer(Path(folder))
        create_stack(account, f"{stand_ins.url}/webhooks/amwal")
        with function(account.variables) as url:
            stand_ins.function_url = url
            check_samples(account, url)
            check_amwalctl(account, signer)
            check_outage(account, url)
            expect(problems(), set(), "doctor, on a healthy stack")
        stand_ins.function_url = None
        check_feed(account, signer)
        check_round(account, stand_ins)
    print(f"All {len(EVENTS)} events, the spool, the sweep, the feed and the round pass on moto.")


if __name__ == "__main__":
    main()
