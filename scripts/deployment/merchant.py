"""What the checks share: a stack, the people who read its topics, and Amwal."""

import json
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from scripts.certificates import make_certificates
from scripts.emulator import Subscriber, emulator, waiting_in
from scripts.harness import AMWALCTL, EVENTS, ROOT, Json, expect, run
from scripts.stack import Stack
from scripts.stand_ins import Amwal, CompanyProxy
from shop import feed_consumer

MERCHANT_KEY = "sandbox-amwal-0001"
FINGERPRINT: str = json.loads(EVENTS[0].read_text())["headers"]["x-api-key"]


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
        expect(status, 200, f"{event_type} of {data['id']}, answered {answer}")
        return answer


def run_checks(checks: Iterable[Callable[[Merchant], None]]) -> None:
    """Runs them in sequence, for one merchant with an empty AWS account."""
    amwal = Amwal()
    os.environ["AMWAL_BASE_URL"] = amwal.url
    with tempfile.TemporaryDirectory() as home, emulator(Path(home)) as port:
        make_certificates(Path(home))
        merchant = Merchant(Path(home), amwal, CompanyProxy(Path(home), port))
        for check in checks:
            check(merchant)
            print(f"ok  {check.__name__.replace('_', ' ')}", flush=True)
