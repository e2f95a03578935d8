"""The runbook's drill for a deleted stack, with the manual's steps by hand in place of `setup`."""

from support import manual
from support.emulator import Subscriber, client
from support.merchant import order
from support.stack import NAME
from support.stand_ins import SECRET_KEY

LEDGER = ["ledger", "--environment", "sandbox"]


def do_some_business(merchant):
    merchant.go_live("PublishChanges=true")
    stack = merchant.stack
    feed = Subscriber("shop", stack.outputs["ChangeTopicArn"], RawMessageDelivery="true")
    feed.with_the_manuals_policy()
    merchant.receive("order.success", order("sound"))
    merchant.receive("order.success", order("paid-once", merchant_order_id="77"))
    merchant.receive("order.disputed", order("lost", disputed_status="LOST"))
    assert merchant.ship(feed) == ["77", "sound"]
    merchant.receive("order.success", order("booked", amwal_fee="2.50"))
    merchant.receive("order.success", order("gone-out"))
    stack.amwalctl("ship", "gone-out")


def test_the_drill_for_a_deleted_stack(merchant):
    do_some_business(merchant)
    merchant.issue_key_on_registering()
    stack, old_table = merchant.stack, merchant.stack.outputs["TableName"]
    stack.amwalctl("hold", "booked", "--note", "The address looks wrong")
    rows, acts = stack.amwalctl("export", *LEDGER), len(stack.items("ACT#"))
    saved = stack.amwalctl("backup", "--output", "backup.json.gz")
    assert saved["items"] == len(stack.items("")), "the items in the backup"
    client("cloudformation").delete_stack(StackName=NAME)
    client("cloudformation").get_waiter("stack_delete_complete").wait(
        StackName=NAME, WaiterConfig={"Delay": 1}
    )

    stack.name_the_next_table("amwal-sandbox-second-table")
    deploy = manual.block("deploying.md", "sh", "SupportEmail=").strip()
    keys = manual.block("deploying.md", "sh", "register").replace("sandbox.json", "new.json")
    register, deploy_keys, _ = keys.splitlines()
    stack.follow(f"{deploy} PublishChanges=true SummaryHour=off")
    stack.make_webhook_route()
    stack.follow(register, AMWAL_SECRET_KEY=SECRET_KEY, **stack.user_for("register"))
    stack.follow(deploy_keys)
    support = Subscriber("new-support", stack.outputs["AlertTopicArn"]).with_the_manuals_policy()
    feed = Subscriber("new-shop", stack.outputs["ChangeTopicArn"], RawMessageDelivery="true")
    feed.with_the_manuals_policy()
    assert (stack.outputs["TableName"] == old_table, stack.items("")) == (False, []), (
        "the new table"
    )

    # The empty table knows nothing of the hold, and books the payment again.
    merchant.receive("order.updated", order("booked"))
    restore = manual.block("runbook.md", "sh", "OLD-TABLE").replace("production", "sandbox")
    user = stack.user_for("restore --from-table")
    said = stack.follow(restore.replace("OLD-TABLE", old_table), **user)
    assert "1 order was wrongly ready" in said
    assert stack.amwalctl("export", *LEDGER) == rows, "the ledger"
    assert len(stack.items("ACT#")) == acts, "people's acts"
    assert merchant.listed("to-ship") == [], "the sales to ship after a restore"
    assert "gone-out" in merchant.listed("shipped"), "the restored shipment"
    again = stack.amwalctl("restore", "backup.json.gz")
    assert (again["copied"], again["orders_added"], again["orders_merged"]) == (0, 0, 0), "the file"

    stack.sweep()
    assert support.take_emails() == [], "old emails"
    assert merchant.ship(feed) == ["77", "sound"], "what has shipped"
    merchant.receive("order.disputed", order("paid-once", disputed_status="PENDING"))
    merchant.ship(feed)
    known = merchant.shop.execute("SELECT fulfillment FROM orders WHERE id = 'paid-once'")
    assert known.fetchone() == ("waiting",), "the next change of a restored order"

    merchant.receive("order.disputed", order("paid-once", disputed_status="RESOLVED"))
    assert merchant.ship(feed) == ["77", "sound"], "what has shipped, when it is ready again"
    published = stack.amwalctl("replay", "--all", "--publish", "--since", "1d")["published"]
    stack.sweep()
    assert len(feed.take()) == published, "the orders that are published again"
