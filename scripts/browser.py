"""Chromium, and a local stack whose desk has something of every kind to show."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal

from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

from scripts.harness import AMWALCTL, Json, expect, local_stack, run

SCREENS: dict[str, ViewportSize] = {
    "phone": {"width": 360, "height": 740},
    "laptop": {"width": 1200, "height": 760},
}
Scheme = Literal["light", "dark"]
SCHEMES: list[Scheme] = ["light", "dark"]


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which("chromium")
    expect(bool(path), True, "chromium on the PATH")
    # No name resolves, so the browser reaches nothing but the local stack.
    flags = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


def new_page(browser: Browser, screen: str = "laptop", scheme: Scheme = "light") -> Page:
    return browser.new_page(viewport=SCREENS[screen], color_scheme=scheme)


@dataclass
class Shop:
    folder: Path
    log: Path

    def amwalctl(self, *arguments: str | Path) -> str:
        done = run(AMWALCTL, "--dir", self.folder, "--local", *arguments)
        expect(done.returncode, 0, f"{arguments}, which said {done.stderr}")
        return done.stdout

    def receive(self, event_type: str, number: int, days_ago: float, **data: object) -> None:
        order: Json = {
            "id": f"5a3c9e10-0000-4000-8000-{number:012}",
            "order_details": {"order_id": f"{number:09}"},
            "merchant_business_name": "متجر الرياض للعطور",
            "type": "PRODUCTION",
            "status": "success",
            "total_amount": "1250.00",
        }
        sent_at = (datetime.now(UTC) - timedelta(days=days_ago)).isoformat()
        payload = {"event_type": event_type, "timestamp": sent_at, "data": order | data}
        (self.folder / "payload.json").write_text(json.dumps(payload))
        self.amwalctl("send", self.folder / "payload.json")

    def link_in_email(self, subject: str) -> str:
        email = self.log.read_text().split(f"| Subject: {subject}")[1]
        return str(re.findall(r"^\| (http://\S+)$", email, re.MULTILINE)[0])

    def pages(self) -> dict[str, str]:
        """The address of each kind of page, by a name for it."""
        desk = self.amwalctl("link", "--for", "the warehouse").strip()
        return {
            "order": self.link_in_email("Refund failed"),
            "arabic": self.link_in_email("Installment rejected"),
            "long-history": f"{desk}/search?q=000000415",
            "ready": f"{desk}/search?q=000000416",
            "cases": f"{desk}/cases",
            "shipping": f"{desk}/shipping",
            "search": f"{desk}/search?q=nothing",
            "wrong-link": desk[:-1],
        }


@contextmanager
def busy_shop() -> Iterator[Shop]:
    with tempfile.TemporaryDirectory() as folder, local_stack(Path(folder)) as (_, log):
        shop = Shop(Path(folder), log)
        shop.receive("order.success", 412, 6)
        failed = {"id": "refund-1", "status": "F", "amount": "300.00", "rrn": "000123456789"}
        shop.receive("order.updated", 412, 3, refund_tracker=[failed])

        rejected = {"id": "plan-1", "status": "R", "message": "تجاوز العميل الحد الائتماني (51)."}
        shop.receive("installment.tracker.rejected", 413, 9, installment_tracker=rejected)
        note = "اتصلنا بالعميل، وسيدفع بالبطاقة يوم الأحد (Visa)."
        shop.amwalctl("case", "note", "000000413", "--note", note, "--by", "الدعم")

        shop.receive("order.success", 414, 20)
        shop.receive("order.disputed", 414, 16, disputed_status="PENDING")
        deadline = ["--note", "Amwal wants proof of delivery", "--due", "4d", "--by", "accounts"]
        shop.amwalctl("case", "note", "000000414", *deadline)

        refunds = []
        for number in range(30):
            refunds.append(failed | {"id": f"refund-{number}", "status": "R", "amount": "5.00"})
            shop.receive("order.updated", 415, 30 - number, refund_tracker=refunds)
        shop.receive("order.success", 416, 0)
        yield shop
