"""`amwalctl` on the deployed stack, as users who have only what the manual gives them."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from scripts.harness import AMWALCTL, run
from support.emulator import client
from support.merchant import MERCHANT_KEY, order
from support.stack import NAME
from support.stand_ins import SECRET_KEY


def test_each_command_works_under_its_own_policy(merchant):
    merchant.go_live()
    stack, amwal = merchant.stack, merchant.amwal
    pending = [{"id": "1", "status": "P", "amount": "10.00"}]
    merchant.receive("order.success", order("plugin", merchant_order_id="000000412"))
    merchant.receive("order.updated", order("refunding", refund_tracker=pending))
    merchant.receive("order.disputed", order("sound", disputed_status="LOST"))
    merchant.receive("order.success", order("contested"))
    merchant.receive("order.disputed", order("contested", disputed_status="PENDING"))
    merchant.support.take()
    orders = len(stack.items("STATE"))

    [shown] = stack.amwalctl("show", "#٠٠٠٠٠٠٤١٢")
    assert shown["order"]["order_id"] == "plugin", "show"
    assert len(stack.amwalctl("list", "pending-refunds")) == 1, "list"
    assert "contested" in stack.amwalctl("summary")["message"], "summary"
    assert len(stack.amwalctl("payload", "contested")) == 2, "payload"
    assert len(stack.amwalctl("export", "orders")) == orders, "export"
    table = ["--table", stack.outputs["TableName"]]
    by_table = run(
        AMWALCTL, *table, "show", "sound", cwd=stack.clone, **stack.user_for("show")
    ).stdout
    assert by_table.startswith("[SANDBOX] blocked"), f"show with --table: {by_table}"

    lost = order("contested", disputed_status="RESOLVED")
    amwal.replies["/transactions/contested"] = (200, lost)
    amwal.replies["/transactions/sound/resend_webhook/"] = (200, {})
    amwal.calls.clear()
    assert stack.amwalctl("reconcile", "contested")["changed"] == 1, "reconcile"
    assert stack.amwalctl("resend", "sound")["requested"], "resend"
    assert {key for _, key in amwal.calls} == {MERCHANT_KEY}, "their merchant key"

    client("dynamodb").update_item(
        TableName=stack.outputs["TableName"],
        Key={"pk": {"S": "ORDER#sound"}, "sk": {"S": "STATE"}},
        UpdateExpression="REMOVE disputed_status",
    )
    replayed = stack.amwalctl("replay", "--all")
    assert (replayed["checked"], replayed["changed"]) == (orders, 1), "replay --all"
    assert stack.amwalctl("erase", "--yes", "contested")["erased"] == 3, "erase"
    refused = stack.try_amwalctl("erase", "--yes", "sound", **stack.user_for("show"))
    assert "Ask for the permissions" in refused.stderr

    # A sample's signature fails under the merchant's own key.
    stack.post(merchant.sample("bad-signature"))
    stack.post(merchant.sample("order-success"))
    replayed = stack.amwalctl("replay --quarantine")
    assert (replayed["verified"], replayed["unverified"]) == (0, 2), "with the stack's key"
    replayed = stack.amwalctl("replay --quarantine", "--key", str(merchant.samples_key))
    assert (replayed["verified"], replayed["unverified"]) == (1, 1), "with the samples' key"
    stack.sweep()
    resolved = ("dispute_changed", "[SANDBOX] Chargeback resolved")
    assert merchant.support.take_emails() == [resolved], "what reconcile left to the sweep"


def test_support_closes_a_case_and_holds_goods(merchant):
    merchant.go_live()
    for order_id in ("paid-once", "paid-again"):
        merchant.receive("order.success", order(order_id, merchant_order_id="77"))
    merchant.stack.sweep()
    stack = merchant.stack

    def open_cases() -> set[tuple[str, str]]:
        return {(case["order_id"], case["kind"]) for case in stack.amwalctl("list", "cases")}

    assert ("paid-again", "paid_twice") in open_cases(), "the second payment's case"
    stack.amwalctl("case", "snooze", "paid-again", "--until", "2d")
    closed = stack.amwalctl("case", "close", "paid-again", "--note", "Rang the customer")
    assert closed["act"]["by"].startswith("arn:aws:"), f"who closed it: {closed}"
    assert ("paid-again", "paid_twice") not in open_cases(), "the closed case"

    held = stack.amwalctl("hold", "paid-again", "--note", "One basket", "--by", "warehouse")
    assert held["order"]["fulfillment"] == "waiting", "hold"
    stopped = {row["order_id"]: row for row in stack.amwalctl("list", "stopped", "--since", "1h")}
    assert stopped["paid-again"]["second_payment_of"] == "paid-once", "the warehouse's mark"
    released = stack.amwalctl("release", "paid-again", "--note", "Two baskets after all")
    assert released["order"]["fulfillment"] == "ready", "release"
    assert stack.amwalctl("erase", "--yes", "paid-again")["notes"] == 3, "the erased notes"


def test_finance_closes_the_month(merchant):
    """Under the read-only policy."""
    merchant.go_live()
    stack, fees = merchant.stack, {"amwal_fee": "2.50", "amwal_tax_vat": "0.38"}
    merchant.receive("order.success", order("booked", **fees))
    refund = {"id": "1", "status": "R", "amount": "100.00"}
    merchant.receive("order.updated", order("booked", refund_tracker=[refund], **fees))

    period = ["ledger", "--environment", "sandbox", "--since", "1d"]
    rows = stack.amwalctl("export", *period)
    booked = [(row["kind"], row["net"]) for row in rows if row["order_id"] == "booked"]
    assert booked == [("payment", "247.12"), ("refund", "-100.00")], "the order's rows"
    report = json.loads(stack.try_amwalctl("export", *period, "-o", "month.xlsx").stdout)
    assert report["complete"], f"the workbook: {report}"
    net = sum(Decimal(row["net"]) for row in rows)
    assert Decimal(report["totals"][-1]["net"]) == net, "its total"


def test_a_refund_of_a_sale_from_before_the_installation(merchant):
    merchant.go_live()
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
        assert [(row["kind"], row["gross"]) for row in rows] == [expected], f"its rows in {period}"
        report = json.loads(stack.try_amwalctl("export", *flags, "-o", "month.xlsx").stdout)
        assert warning in str(report["warnings"]), f"the warnings: {report}"


def test_support_answers_a_chargeback(merchant):
    merchant.go_live()
    stack = merchant.stack
    merchant.receive("order.disputed", order("answered", disputed_status="PENDING"))
    merchant.support.take_emails()
    stack.amwalctl("case", "note", "answered", "--note", "Amwal wants proof", "--due", "6d")
    refused = stack.try_amwalctl("case", "snooze", "answered", "--until", "12d")
    assert "before that deadline" in refused.stderr

    stack.amwalctl("case", "answered", "answered", "--note", "Sent the invoice")
    [case] = [case for case in stack.amwalctl("list", "cases") if case["id"] == "answered"]
    assert (case["state"], case["due"], case["suggested_refund"]) == ("open", None, None), (
        "the case"
    )


def test_doctor_on_a_stack_in_trouble(merchant):
    merchant.go_live()
    stack = merchant.stack
    merchant.receive("order.success", order("sound"))
    assert stack.problems() == set()
    stack.post(merchant.sample("bad-signature"))
    assert stack.problems() == {"quarantine"}, "doctor, before"
    alarm = {"AlarmName": f"{NAME}/refused", "StateValue": "ALARM", "StateReason": "test"}
    client("cloudwatch").set_alarm_state(**alarm)
    client("sqs").send_message(QueueUrl=stack.outputs["DeadLetterQueueUrl"], MessageBody="lost")
    assert stack.problems() == {"quarantine", "alarms", "dead letters"}, "doctor, after"


def test_doctor_on_a_function_that_cannot_start(merchant):
    merchant.go_live()
    client("lambda").update_function_configuration(
        FunctionName=merchant.stack.outputs["FunctionName"], Environment={"Variables": {}}
    )
    checks = merchant.stack.doctor()
    assert "TABLE_NAME is not set" in checks["keys"]["detail"]
    assert "does not start" in checks["endpoint"]["detail"]


def test_keys_of_the_other_environment(merchant):
    stack, amwal = merchant.stack, merchant.amwal
    merchant.go_live("AmwalMerchantKey=prod-amwal-LIVE")
    stack.doctor_finds("merchant key", "problem", "other environment")
    amwal.calls.clear()
    for command in (["register", "--save", "other.json"], ["resend", "sound"], ["reconcile"]):
        done = stack.try_amwalctl(*command, AMWAL_SECRET_KEY=SECRET_KEY)
        assert "the merchant key is for PRODUCTION" in done.stderr
    assert amwal.calls == [], "the calls to Amwal"
