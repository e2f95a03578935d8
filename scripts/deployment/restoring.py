"""The runbook's drill for a deleted stack, with the manual's steps by hand in place of `setup`."""

from scripts import manual
from scripts.deployment import shipping
from scripts.deployment.merchant import Merchant, order
from scripts.emulator import Subscriber, client
from scripts.harness import expect
from scripts.stack import NAME
from scripts.stand_ins import SECRET_KEY

LEDGER = ["ledger", "--environment", "sandbox"]


def the_drill_for_a_deleted_stack(merchant: Merchant) -> None:
    stack, old_table = merchant.stack, merchant.stack.outputs["TableName"]
    stack.amwalctl("hold", "booked", "--note", "The address looks wrong")
    rows, acts = stack.amwalctl("export", *LEDGER), len(stack.items("ACT#"))
    saved = stack.amwalctl("backup", "--output", "backup.json.gz")
    expect(saved["items"], len(stack.items("")), "the items in the backup")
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
    expect((stack.outputs["TableName"] == old_table, stack.items("")), (False, []), "the new table")

    # The empty table knows nothing of the hold, and books the payment again.
    merchant.receive("order.updated", order("booked"))
    restore = manual.block("runbook.md", "sh", "OLD-TABLE").replace("production", "sandbox")
    user = stack.user_for("restore --from-table")
    said = stack.follow(restore.replace("OLD-TABLE", old_table), **user)
    expect("1 order was wrongly ready" in said, True, said)
    expect(stack.amwalctl("export", *LEDGER), rows, "the ledger")
    expect(len(stack.items("ACT#")), acts, "people's acts")
    expect(shipping.listed(merchant, "to-ship"), [], "the sales to ship after a restore")
    expect("second-try" in shipping.listed(merchant, "shipped"), True, "the restored shipment")
    again = stack.amwalctl("restore", "backup.json.gz")
    expect((again["copied"], again["orders_added"], again["orders_merged"]), (0, 0, 0), "the file")

    stack.sweep()
    expect(support.take_emails(), [], "old emails")
    expect(merchant.ship(feed), ["77", "sound"], "what has shipped")
    merchant.receive("order.disputed", order("paid-once", disputed_status="PENDING"))
    merchant.ship(feed)
    known = merchant.shop.execute("SELECT fulfillment FROM orders WHERE id = 'paid-once'")
    expect(known.fetchone(), ("waiting",), "the next change of a restored order")

    merchant.receive("order.disputed", order("paid-once", disputed_status="RESOLVED"))
    expect(merchant.ship(feed), ["77", "sound"], "what has shipped, when it is ready again")
    published = stack.amwalctl("replay", "--all", "--publish", "--since", "1d")["published"]
    stack.sweep()
    expect(len(feed.take()), published, "the orders that are published again")
