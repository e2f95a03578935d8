"""The PHP client, with faults between it and the local stack."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from scripts.harness import ROOT, fetch, run
from support import manual
from support.local_shop import KEY, LocalShop

CLIENT = ROOT / "shop/AmwalShipping.php"
# What a gateway or a proxy may say in the function's place.
OTHER_REPLIES = {
    "outage": (503, '{"code": "unavailable", "detail": "Down."}'),
    "gateway": (502, '{"message": "Internal Server Error"}'),
    "throttle": (429, '{"message": "Too Many Requests"}'),
    "wrong key": (401, '{"code": "unauthorized"}'),
    "login page": (200, "<html>Sign in</html>"),
    "odd success": (201, "{}"),
}


class Network(ThreadingHTTPServer):
    """Each POST meets the next of `faults`, while there are any."""

    def __init__(self, shop: LocalShop) -> None:
        super().__init__(("127.0.0.1", 0), Carrier)
        self.shop = shop
        self.faults: list[str] = []
        self.keys: list[str] = []
        self.folder = shop.folder / "php"
        self.folder.mkdir()
        # The same file, but with a timeout that a check can wait for.
        code = CLIENT.read_text().replace("TIMEOUT_SECONDS = 15", "TIMEOUT_SECONDS = 2")
        (shop.folder / CLIENT.name).write_text(code)
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def php(self, call: str) -> tuple[bool, list[str]]:
        """Whether it ended well, and the orders whose goods it has sent."""
        url = f"http://127.0.0.1:{self.server_port}/shop/v1"
        code = f"""require '{CLIENT.name}';
            $amwal = new AmwalShipping('{url}', '{KEY}', '{self.folder}');
            $send = function (array $sale): void {{ echo 'SENT ', $sale['shop_order'], "\\n"; }};
            $amwal->{call};"""
        done = run("php", "-r", code, cwd=self.shop.folder, no_proxy="*")
        lines = done.stdout.splitlines()
        return done.returncode == 0, [line[5:] for line in lines if line.startswith("SENT ")]

    def saved_requests(self) -> list[Path]:
        return list(self.folder.glob("*.json"))


class Carrier(BaseHTTPRequestHandler):
    server: Network

    def do_GET(self) -> None:
        self.answer(*self.forward(None))

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        self.server.keys.append(self.headers["idempotency-key"])
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault in OTHER_REPLIES:
            self.answer(*OTHER_REPLIES[fault])
            return
        reply = self.forward(body)
        if fault == "timeout":
            # Until the client gives up.
            self.rfile.read()
        elif fault != "lost reply":
            self.answer(*reply)

    def forward(self, body: bytes | None) -> tuple[int, str]:
        url = f"http://127.0.0.1:{self.server.shop.port}{self.path}"
        reply = fetch(url, body, dict(self.headers.items()))
        return reply.status, reply.text

    def answer(self, status: int, text: str) -> None:
        self.send_response_only(status)
        self.end_headers()
        self.wfile.write(text.encode())


def test_the_manuals_example_ships_each_sale_once(shop):
    shop.sell("1001", "1002", "1003")
    code = manual.block("shop.md", "php", "shipAll")
    code = code.replace("/var/lib/shop/amwal", str(shop.folder / "keys"))
    variables = {"AMWAL_SHOP_URL": shop.url, "AMWAL_SHOP_KEY": KEY, "no_proxy": "*"}
    said = [run("php", "-r", code, cwd=CLIENT.parent, **variables).stdout for _ in range(2)]
    assert said == ["Send the goods of order 1001.\nSend the goods of order 1002.\n", ""], "PHP"
    assert "RR123456785SA" in shop.amwalctl("list", "shipped")
    assert "amwal-1003" in shop.amwalctl("list", "to-ship"), "a sale that is not the shop's"


def test_a_no_says_which_it_is_and_a_second_box_outlasts_a_lost_reply(shop):
    network = Network(shop)
    shop.sell("1", "2")
    shop.amwalctl("hold", "2", "--note", "The card may be stolen", "--by", "support")
    said = "sale('none') ?? print('SENT ' . $amwal->tryToShip('{}', $send))"
    assert network.php(said.format("2")) == (True, ["not_ready"])
    assert network.php(said.format("1")) == (True, ["1", "sent"])
    assert network.php(said.format("1")) == (True, ["already_shipped"])

    another = "ship('1', $send, ['another_parcel' => true, 'tracking' => 'RR2'])"
    network.faults = ["lost reply"]
    assert [network.php(another) for _ in range(2)] == [(False, []), (True, ["1"])]
    [sale] = json.loads(shop.amwalctl("--json", "list", "shipped"))
    assert sale["tracking"] == "RR2" and ";" not in sale["earlier_parcels"]


def test_no_fault_loses_a_parcel_or_sends_one_twice(shop):
    network = Network(shop)
    shop.sell("1")
    for fault in ["outage", "lost reply", "timeout", *OTHER_REPLIES.keys() - {"throttle"}]:
        network.faults = [fault]
        assert network.php("ship('1', $send)") == (False, []), fault
    network.faults = ["throttle"]
    assert network.php("shipAll($send)") == (True, ["1"]), "cron, after all of those"
    assert (len(set(network.keys)), network.saved_requests()) == (1, []), "the keys"
    assert network.php("ship('1', $send)") == (True, []), "a second parcel"

    assert network.php("ship('unknown', $send)") == (False, []), "an unknown sale"
    shop.sell("2", "3")
    network.faults = ["lost reply"]
    assert network.php("shipAll($send)") == (False, ["3"]), "cron, with one lost reply"
    assert network.php("shipAll($send)") == (True, ["2"]), "the next run"
    assert len(json.loads(shop.amwalctl("--json", "list", "shipped"))) == 3, "the shipments"


def test_a_sale_that_is_stopped_after_a_lost_reply_waits_and_then_ships(shop):
    network = Network(shop)
    shop.sell("1")
    network.faults = ["lost reply"]
    assert network.php("shipAll($send)") == (False, []), "the lost reply"
    shop.amwalctl("hold", "1", "--note", "The card may be stolen", "--by", "support")
    assert network.php("shipAll($send)") == (True, []), "while it is held"
    shop.amwalctl("release", "1", "--note", "Rang the customer", "--by", "support")
    assert network.php("shipAll($send)") == (True, ["1"]), "after its release"


def test_cron_jobs_that_overlap_share_no_parcel(shop):
    network, numbers = Network(shop), [str(number) for number in range(100, 155)]
    shop.sell(*numbers)
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(network.php, ["shipAll($send)"] * 3))
    assert sorted(number for _, sent in results for number in sent) == numbers, "the parcels"
