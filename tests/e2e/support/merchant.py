"""A merchant's stack, the people who read its topics, and Amwal."""

import json
import shutil
import sqlite3
from pathlib import Path

from scripts.harness import AMWALCTL, EVENTS, ROOT, Json, run
from shop import feed_consumer
from support.emulator import Subscriber, waiting_in
from support.stack import Stack
from support.stand_ins import Amwal, CompanyProxy

MERCHANT_KEY = "sandbox-amwal-0001"
FINGERPRINT: str = json.loads(EVENTS[0].read_text())["headers"]["x-api-key"]
REGISTER = "/api/create-webhook-and-apikey/"
WEBHOOK = "/api/webhooks/public-key/"


def order(order_id: str, **data: object) -> Json:
    """A paid order, as a webhook's `data` and as Amwal's API has it."""
    paid = {"type": "SANDBOX", "status": "success", "total_amount": "250.00"}
    return {"id": order_id, "ref_id": order_id, **paid, **data}


class Merchant:
    support: Subscriber
    operations: Subscriber
    samples_key = ROOT / "events/sample-public-key.pem"

    def __init__(self, home: Path, amwal: Amwal, proxy: CompanyProxy) -> None:
        self.home, self.amwal = home, amwal
        self.shop = sqlite3.connect(":memory:")
        (home / "clone").mkdir()
        shutil.copy(ROOT / "samconfig.toml", home / "clone")
        self.stack = Stack(home / "clone", proxy)
        self.signed("order.created", {})
        self.private_key = (home / "amwal/private-key.pem").read_text()

    def go_live(self, overrides: str = "", keys: str = "~/amwal/private-key.pem") -> None:
        """Deploys a sandbox stack that takes deliveries, and whose emails the test can read."""
        self.stack.deploy(
            "SupportEmail=support@shop.test AmwalEnvironment=SANDBOX SummaryHour=off"
            f" AmwalMerchantKey={MERCHANT_KEY} {overrides}"
            f" $(AMWAL_FINGERPRINT={FINGERPRINT} amwalctl keys {keys})"
        )
        self.stack.make_webhook_route()
        self.subscribe_queues()

    def subscribe_queues(self) -> None:
        """The emulator sends no email, so a queue listens beside each mailbox."""
        support = Subscriber("support", self.stack.outputs["AlertTopicArn"])
        operations = Subscriber("operations", self.stack.outputs["OperationsTopicArn"])
        self.support = support.with_the_manuals_policy()
        self.operations = operations.with_the_manuals_policy()

    def issue_key_on_registering(self) -> None:
        key = {"fingerprint": FINGERPRINT, "private_key": self.private_key}
        self.amwal.replies[REGISTER] = (201, {"api_key": key})

    def listed(self, what: str) -> list[str]:
        return [row["order_id"] for row in self.stack.amwalctl("list", what)]

    def signed(self, event_type: str, data: Json) -> Json:
        """An event under the key that the stand-in for Amwal issues."""
        payload = self.home / "payload.json"
        payload.write_text(json.dumps({"event_type": event_type, "data": data}))
        event = run(AMWALCTL, "--dir", self.home / "amwal", "event", payload).stdout
        return dict(json.loads(event))

    def ship(self, queue: Subscriber) -> list[str]:
        """The shop's consumer empties the queue. Returns all that the shop has ever shipped."""
        while waiting_in(queue.url):
            feed_consumer.poll(queue.url, self.stack.outputs["TableName"], self.shop, "SANDBOX")
        shipped = self.shop.execute("SELECT coalesce(shop_order, order_id) FROM shipments")
        return sorted(name for (name,) in shipped)

    def sample(self, name: str) -> Json:
        return dict(json.loads((ROOT / f"events/{name}.json").read_text()))

    def receive(self, event_type: str, data: Json) -> Json:
        """Amwal posts a webhook, and its API knows the same. Returns the answer."""
        self.amwal.replies[f"/transactions/{data['id']}"] = (200, data)
        status, answer = self.stack.post(self.signed(event_type, data))
        assert status == 200, f"{event_type} of {data['id']}, answered {answer}"
        return answer
