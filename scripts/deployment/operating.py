"""`amwalctl` on the deployed stack, as users who have only what the manual gives them."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from scripts.deployment.merchant import MERCHANT_KEY, Merchant, order
from scripts.emulator import client
from scripts.harness import AMWALCTL, expect, run
from scripts.stack import NAME
from scripts.stand_ins import SECRET_KEY


def each_command_under_its_own_policy(merchant: Merchant) -> None:
    stack, amwal = merchant.stack, merchant.amwal
    orders = len(stack.items("STATE"))

    [shown] = stack.amwalctl("show", "#٠٠٠٠٠٠٤١٢")
    expect(shown["order"]["order_id"], "plugin", "show")
    expect(len(stack.amwalctl("list", "pending-refunds")), 1, "list")
    expect("dispute: LOST" in stack.amwalctl("summary")["message"], True, "summary")
    expect(len(stack.amwalctl("payload", "merchant-order-1007")), 2, "payload")
    expect(len(stack.amwalctl("export", "orders")), orders, "export")
    table = ["--table", stack.outputs["TableName"]]
    by_table = run(
        AMWALCTL, *table, "show", "sound", cwd=stack.clone, **stack.user_for("show")
    ).stdout
    expect(by_table.startswith("[SANDBOX] blocked"), True, f"show with --table: {by_table}")

    lost = order("contested", disputed_status="RESOLVED")
    amwal.replies["/transactions/contested"] = (200, lost)
    amwal.replies["/transactions/sound/resend_webhook/"] = (200, {})
    amwal.calls.clear()
    expect(stack.amwalctl("reconcile", "contested")["changed"], 1, "reconcile")
    expect(stack.amwalctl("resend", "sound")["requested"], True, "resend")
    expect({key for _, key in amwal.calls}, {MERCHANT_KEY}, "their merchant key")

    client("dynamodb").update_item(
        TableName=stack.outputs["TableName"],
        Key={"pk": {"S": "ORDER#sound"}, "sk": {"S": "STATE"}},
        UpdateExpression="REMOVE disputed_status",
    )
    replayed = stack.amwalctl("replay", "--all")
    expect((replayed["checked"], replayed["changed"]), (orders, 1), "replay --all")
    expect(stack.amwalctl("erase", "--yes", "merchant-order-1007")["erased"], 2, "erase")
    refused = stack.try_amwalctl("erase", "--yes", "sound", **stack.user_for("show"))
    expect("Ask for the permissions" in refused.stderr, True, f"erase as a reader: {refused}")

    # A sample's signature fails under the merchant's own key, until the samples' key is back.
    stack.deploy("$(amwalctl keys ~/amwal-sandbox.json)")
    stack.post(merchant.sample("order-success"))
    replayed = stack.amwalctl("replay --quarantine")
    expect((replayed["verified"], replayed["unverified"]), (0, 2), "with the stack's key")
    replayed = stack.amwalctl("replay --quarantine", "--key", str(merchant.samples_key))
    expect((replayed["verified"], replayed["unverified"]), (1, 1), "with the samples' key")
    stack.sweep()
    resolved = ("dispute_changed", "[SANDBOX] Chargeback resolved")
    expect(merchant.support.take_emails(), [resolved], "what reconcile left to the sweep")
    expect(len(stack.amwalctl("show", "rrn9")), 1, "a name that was left to the sweep")


def support_closes_a_case_and_holds_goods(merchant: Merchant) -> None:
    stack = merchant.stack

    def open_cases() -> set[tuple[str, str]]:
        return {(case["order_id"], case["kind"]) for case in stack.amwalctl("list", "cases")}

    expect(("paid-again", "paid_twice") in open_cases(), True, "the second payment's case")
    stack.amwalctl("case", "snooze", "paid-again", "--until", "2d")
    closed = stack.amwalctl("case", "close", "paid-again", "--note", "Rang the customer")
    expect(closed["act"]["by"].startswith("arn:aws:"), True, f"who closed it: {closed}")
    expect(("paid-again", "paid_twice") in open_cases(), False, "the closed case")

    held = stack.amwalctl("hold", "paid-again", "--note", "One basket", "--by", "warehouse")
    expect(held["order"]["fulfillment"], "waiting", "hold")
    stopped = {row["order_id"]: row for row in stack.amwalctl("list", "stopped", "--since", "1h")}
    expect(stopped["paid-again"]["second_payment_of"], "paid-once", "the warehouse's mark")
    released = stack.amwalctl("release", "paid-again", "--note", "Two baskets after all")
    expect(released["order"]["fulfillment"], "ready", "release")
    expect(stack.amwalctl("erase", "--yes", "paid-again")["notes"], 3, "the erased notes")


def finance_closes_the_month(merchant: Merchant) -> None:
    """Under the read-only policy."""
    stack, fees = merchant.stack, {"amwal_fee": "2.50", "amwal_tax_vat": "0.38"}
    merchant.receive("order.success", order("booked", **fees))
    refund = {"id": "1", "status": "R", "amount": "100.00"}
    merchant.receive("order.updated", order("booked", refund_tracker=[refund], **fees))

    period = ["ledger", "--environment", "sandbox", "--since", "1d"]
    rows = stack.amwalctl("export", *period)
    booked = [(row["kind"], row["net"]) for row in rows if row["order_id"] == "booked"]
    expect(booked, [("payment", "247.12"), ("refund", "-100.00")], "the order's rows")
    report = json.loads(stack.try_amwalctl("export", *period, "-o", "month.xlsx").stdout)
    expect(report["complete"], True, f"the workbook: {report}")
    net = sum(Decimal(row["net"]) for row in rows)
    expect(Decimal(report["totals"][-1]["net"]), net, "its total")


def a_refund_of_a_sale_from_before_the_installation(merchant: Merchant) -> None:
    stack, made_at = merchant.stack, datetime.now(UTC) - timedelta(days=180)
    refund = {"id": "1", "status": "R", "amount": "100.00"}
    sale = order("old-sale", created_at=made_at.isoformat(), refund_tracker=[refund])
    merchant.receive("order.updated", sale)

    its_month = ["--timezone", "UTC", "--month", made_at.strftime("%Y-%m")]
    for period, expected, warning in [
        (["--since", "1d"], ("refund", "-100.00"), "of an earlier period came during this one"),
        (its_month, ("payment", "250.00"), "of this period came after its end"),
    ]:
        flags = ["ledger", "--environment", "sandbox", *period]
        rows = [row for row in stack.amwalctl("export", *flags) if row["order_id"] == "old-sale"]
        expect([(row["kind"], row["gross"]) for row in rows], [expected], f"its rows in {period}")
        report = json.loads(stack.try_amwalctl("export", *flags, "-o", "month.xlsx").stdout)
        expect(warning in str(report["warnings"]), True, f"the warnings: {report}")


def support_answers_a_chargeback(merchant: Merchant) -> None:
    stack = merchant.stack
    merchant.receive("order.disputed", order("answered", disputed_status="PENDING"))
    merchant.support.take_emails()
    stack.amwalctl("case", "note", "answered", "--note", "Amwal wants proof", "--due", "6d")
    refused = stack.try_amwalctl("case", "snooze", "answered", "--until", "12d")
    expect("before that deadline" in refused.stderr, True, f"a late snooze: {refused}")

    stack.amwalctl("case", "answered", "answered", "--note", "Sent the invoice")
    [case] = [case for case in stack.amwalctl("list", "cases") if case["id"] == "answered"]
    expect((case["state"], case["due"], case["suggested_refund"]), ("open", None, None), "the case")


def doctor_on_a_stack_in_trouble(merchant: Merchant) -> None:
    stack = merchant.stack
    expect(stack.problems(), {"quarantine"}, "doctor, before")
    alarm = {"AlarmName": f"{NAME}/refused", "StateValue": "ALARM", "StateReason": "test"}
    client("cloudwatch").set_alarm_state(**alarm)
    client("sqs").send_message(QueueUrl=stack.outputs["DeadLetterQueueUrl"], MessageBody="lost")
    expect(stack.problems(), {"quarantine", "alarms", "dead letters"}, "doctor, after")


def doctor_on_a_function_that_cannot_start(merchant: Merchant) -> None:
    client("lambda").update_function_configuration(
        FunctionName=merchant.stack.outputs["FunctionName"], Environment={"Variables": {}}
    )
    checks = merchant.stack.doctor()
    expect("TABLE_NAME is not set" in checks["keys"]["detail"], True, str(checks["keys"]))
    expect("does not start" in checks["endpoint"]["detail"], True, str(checks["endpoint"]))


def keys_of_the_other_environment(merchant: Merchant) -> None:
    stack, amwal = merchant.stack, merchant.amwal
    stack.deploy("AmwalMerchantKey=prod-amwal-LIVE")
    stack.doctor_finds("merchant key", "problem", "other environment")
    amwal.calls.clear()
    for command in (["register", "--save", "other.json"], ["resend", "sound"], ["reconcile"]):
        done = stack.try_amwalctl(*command, AMWAL_SECRET_KEY=SECRET_KEY)
        expect("the merchant key is for PRODUCTION" in done.stderr, True, f"{command}: {done}")
    expect(amwal.calls, [], "the calls to Amwal")
