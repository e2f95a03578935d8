"""The Python receiver that the benchmark compares with, and that is never deployed.

On the measured path it makes the same checks and the same AWS calls as the Rust function, and
writes the same three items. It is given every advantage: low-level clients, a bare runtime loop,
a simpler merge, and none of the sweep, the spool, the limits, or a new order's lists and ledger.
"""

import base64
import hashlib
import http.client
import json
import os
import time
import uuid
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

import boto3
from boto3.dynamodb.types import TypeDeserializer, TypeSerializer
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding

Json = dict[str, Any]

TABLE = os.environ["TABLE_NAME"]
KEY: Any = serialization.load_pem_public_key(os.environ["AMWAL_PUBLIC_KEY"].encode())
PSS = padding.PSS(padding.MGF1(hashes.SHA256()), padding.PSS.AUTO)
SIGNED = ["amount", "client_first_name", "client_last_name", "payment_link_id"]
SIGNED += ["payment_option", "status"]
DYNAMODB: Any = boto3.client("dynamodb")
ENCODE: Any = TypeSerializer().serialize
DECODE: Any = TypeDeserializer().deserialize


def signed_form(body: str, data: Json, signature: str) -> str | None:
    fields = {name: data.get(name) for name in SIGNED} | {"transaction_id": data.get("id")}
    for form, escape in (("fields", False), ("fields", True), ("body", False)):
        text = body if form == "body" else json.dumps(fields, ensure_ascii=escape)
        try:
            KEY.verify(base64.b64decode(signature), text.encode(), PSS, hashes.SHA256())
        except InvalidSignature:
            continue
        return form
    return None


def merge(order: Json, data: Json, now: str) -> Json:
    refunds = order.get("refunds", {})
    for record in data.get("refund_tracker") or []:
        if record["status"] != "P" or refunds.get(record["id"], record)["status"] == "P":
            refunds[record["id"]] = {**record, "reported_at": now}

    def total(status: str) -> Decimal:
        amounts = (Decimal(it["amount"]) for it in refunds.values() if it["status"] == status)
        return sum(amounts, Decimal("0.00"))

    copied = ["ref_id", "status", "total_amount", "type", "payment_option", "created_at"]
    return {
        **order,
        **{name: data[name] for name in copied},
        "order_id": data["id"],
        "refunds": refunds,
        "refunded_total": str(total("R")),
        "refund_pending_total": str(total("P")),
        "fulfillment": "blocked" if total("R") >= Decimal(data["total_amount"]) else "ready",
        "last_event_at": now,
        "version": order.get("version", 0) + 1,
    }


def put(item: Json, version: int | None = None) -> Json:
    request = {"TableName": TABLE, "Item": ENCODE({**item, "format": 1})["M"]}
    if version is not None:
        request["ConditionExpression"] = "attribute_not_exists(pk) OR version = :read"
        request["ExpressionAttributeValues"] = {":read": ENCODE(version)}
    return {"Put": request}


def handle(event: Json) -> tuple[int, Json]:
    headers, body = event["headers"], event["body"]
    api_key = hashlib.sha256(headers.get("x-api-key", "").encode()).hexdigest()
    if api_key != os.environ["AMWAL_API_KEY_SHA256"]:
        return 401, {"accepted": False}
    payload = json.loads(body)
    data = payload["data"]
    form = signed_form(body, data, headers["x-signature"])
    if form is None:
        return 401, {"accepted": False}

    now, digest = datetime.now(UTC).isoformat(), hashlib.sha256(body.encode()).hexdigest()[:32]
    state = {"pk": f"ORDER#{data['id']}", "sk": "STATE"}
    seen = {"pk": f"BODY#{digest}", "sk": "SEEN"}
    read = {"Keys": [ENCODE(key)["M"] for key in (state, seen)], "ConsistentRead": True}
    items = DYNAMODB.batch_get_item(RequestItems={TABLE: read})["Responses"].get(TABLE, [])
    found = {item["sk"]["S"]: DECODE({"M": item}) for item in items}
    if "SEEN" not in found:
        order = merge(found.get("STATE", state), data, now)
        arrival = {"received_at": now, "write_id": uuid.uuid4().hex}
        archived = {**state, "sk": f"EVENT#{now}#{digest}", "payload": body, "received_at": now}
        archived |= {"signature": headers["x-signature"], "signed_form": form, "outcome": "applied"}
        DYNAMODB.transact_write_items(
            TransactItems=[
                put({**seen, "arrivals": [arrival], "expires_at": int(time.time()) + 3600}, 0),
                put(archived),
                put(order, order["version"] - 1),
            ]
        )
    answer = {"accepted": True, "eventType": payload["event_type"], "orderId": data["id"]}
    return 200, {**answer, "refId": data["ref_id"], "duplicate": "SEEN" in found}


def main() -> None:
    runtime = http.client.HTTPConnection(os.environ["AWS_LAMBDA_RUNTIME_API"])
    while True:
        runtime.request("GET", "/2018-06-01/runtime/invocation/next")
        invocation = runtime.getresponse()
        request_id = invocation.headers["Lambda-Runtime-Aws-Request-Id"]
        status, answer = handle(json.load(invocation))
        print(json.dumps({"request_id": request_id, "status": status}), flush=True)
        response = json.dumps({"statusCode": status, "body": json.dumps(answer)}).encode()
        runtime.request("POST", f"/2018-06-01/runtime/invocation/{request_id}/response", response)
        runtime.getresponse().read()


if __name__ == "__main__":
    main()
