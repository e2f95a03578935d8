"""A consumer of the change feed, which ships each order once. It needs dynamodb:GetItem."""

import json
import sqlite3

import boto3


def poll(queue_url: str, table: str, shop: sqlite3.Connection, environment: str) -> None:
    """Takes one batch. The warehouse works from the table `shipments` in `shop`.

    `environment` is the stack's own: PRODUCTION, or SANDBOX while you try it out.
    """
    shop.execute("CREATE TABLE IF NOT EXISTS orders (id PRIMARY KEY, version, fulfillment)")
    shop.execute(
        "CREATE TABLE IF NOT EXISTS shipments"
        " (order_id PRIMARY KEY, store, shop_order, UNIQUE (store, shop_order))"
    )
    sqs = boto3.client("sqs")
    batch = sqs.receive_message(QueueUrl=queue_url, MaxNumberOfMessages=10, WaitTimeSeconds=5)
    for message in batch.get("Messages", []):
        change = json.loads(message["Body"])
        with shop:  # One transaction. The message is deleted only after it.
            is_news = shop.execute(
                "INSERT INTO orders VALUES (:order_id, :version, :fulfillment) ON CONFLICT (id)"
                " DO UPDATE SET version = :version, fulfillment = :fulfillment"
                " WHERE version < :version",
                change,
            ).rowcount
            if is_news and is_ready_now(table, change["order_id"], environment):
                # No two nulls are equal, so orders without a shop's number never clash.
                row = (change["order_id"], change["store"] or "", change["shop_order"])
                shop.execute("INSERT OR IGNORE INTO shipments VALUES (?, ?, ?)", row)
        sqs.delete_message(QueueUrl=queue_url, ReceiptHandle=message["ReceiptHandle"])


def is_ready_now(table: str, order_id: str, environment: str) -> bool:
    key = {"pk": {"S": f"ORDER#{order_id}"}, "sk": {"S": "STATE"}}
    reply = boto3.client("dynamodb").get_item(TableName=table, Key=key, ConsistentRead=True)
    order = reply.get("Item", {})
    found = [order.get("environment"), order.get("fulfillment")]
    return found == [{"S": environment}, {"S": "ready"}]
