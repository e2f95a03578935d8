"""The events that the benchmark sends."""

import base64
import itertools
import json
from datetime import UTC, datetime
from urllib.parse import urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from bench.runtime import Function
from scripts.harness import ROOT, Json, expect

KEY = rsa.generate_private_key(65537, 2048)
WRAPPER = json.loads((ROOT / "events/refund-refunded.json").read_text())
NONCES = itertools.count()


def payload(name: str, order_id: str) -> Json:
    """A sample for this order, whose bytes are like no other's."""
    sample: Json = json.loads((ROOT / f"events/payloads/{name}.json").read_text())
    sample["data"] |= {"id": order_id.ljust(36, "0"), "ref_id": f"ref-{order_id}"}
    return sample | {"nonce": next(NONCES)}


def new_sale(number: str) -> Json:
    """A card payment that was made just now, under a shop's number."""
    body = payload("order-success", f"sale-{number}-")
    body["data"] |= {"merchant_order_id": number, "created_at": datetime.now(UTC).isoformat()}
    return body


def signed(body: Json) -> Json:
    """The event for a payload, signed in the fields form with the longest salt."""
    names = ["amount", "client_first_name", "client_last_name", "payment_link_id"]
    fields = {name: body["data"][name] for name in [*names, "payment_option", "status"]}
    text = json.dumps(fields | {"transaction_id": body["data"]["id"]}, ensure_ascii=False)
    pss = padding.PSS(padding.MGF1(hashes.SHA256()), padding.PSS.MAX_LENGTH)
    signature = base64.b64encode(KEY.sign(text.encode(), pss, hashes.SHA256())).decode()
    headers = WRAPPER["headers"] | {"x-signature": signature}
    return {**WRAPPER, "headers": headers, "body": json.dumps(body, ensure_ascii=False)}


def deliver(function: Function, body: Json) -> float:
    response, cpu_ms = function.invoke(signed(body))
    expect(response["statusCode"], 200, response["body"])
    expect(json.loads(response["body"]).get("duplicate", False), False, "duplicate")
    return cpu_ms


def refund(function: Function, order_id: str) -> float:
    return deliver(function, payload("refund-refunded", order_id))


def open_page(function: Function, url: str) -> tuple[int, float]:
    """The page's size in bytes, and its CPU milliseconds."""
    event = json.loads((ROOT / "events/desk/page.json").read_text())
    event["rawPath"] = event["requestContext"]["http"]["path"] = urlsplit(url).path
    event["rawQueryString"] = urlsplit(url).query
    response, cpu_ms = function.invoke(event)
    expect(response["statusCode"], 200, "a page")
    return len(response["body"].encode()), cpu_ms


def call_shop(function: Function, target: str, body: Json | None = None) -> float:
    """Asks the shop's API. Returns the CPU milliseconds."""
    event = json.loads((ROOT / "events/shop/sales.json").read_text())
    event["rawPath"], _, event["rawQueryString"] = f"/shop/v1/{target}".partition("?")
    if body:
        event["requestContext"]["http"]["method"] = "POST"
        event["headers"]["idempotency-key"], event["body"] = "key", json.dumps(body)
    response, cpu_ms = function.invoke(event)
    expect(response["statusCode"], 201 if body else 200, response["body"])
    return cpu_ms
