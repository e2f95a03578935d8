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
LOCALES = ["en-GB", "ar-SA"]


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which("chromium")
    expect(bool(path), True, "chromium on the PATH")
    # No name resolves, so the browser reaches nothing but the local stack.
    flags = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


def new_page(
    browser: Browser, screen: str = "laptop", scheme: Scheme = "light", locale: str = "en-GB"
) -> Page:
    return browser.new_page(viewport=SCREENS[screen], color_scheme=scheme, locale=locale)


def parcel_that_is_refused(page: Page, shop: "Shop", number: int) -> None:
    """The warehouse has its list open when a chargeback comes, and then ticks that sale."""
    shop.receive("order.success", number, 0)
    page.goto(shop.link("warehouse"))
    shop.receive("order.disputed", number, 0, disputed_status="PENDING")
    page.locator(".row", has_text=f"{number:09}").get_by_role("button").click()
    page.get_by_role("alert").wait_for()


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
            "payment_option": "Pay In Full",
        }
        sent_at = (datetime.now(UTC) - timedelta(days=days_ago)).isoformat()
        payload = {"event_type": event_type, "timestamp": sent_at, "data": order | data}
        (self.folder / "payload.json").write_text(json.dumps(payload))
        self.amwalctl("send", self.folder / "payload.json")

    def link_in_email(self, subject: str) -> str:
        email = self.log.read_text().split(f"| Subject: {subject}")[1]
        return str(re.findall(r"^\| (http://\S+)$", email, re.MULTILINE)[0])

    def link(self, role: str) -> str:
        return self.amwalctl("link", "--for", role, "--role", role).strip()

    def pages(self) -> dict[str, str]:
        """The address of each kind of page, by a name for it."""
        support, warehouse = self.link("support"), self.link("warehouse")
        chargeback = self.link_in_email("Chargeback open")
        return {
            "order": self.link_in_email("Refund failed"),
            "arabic-note": self.link_in_email("Installment rejected"),
            "chargeback": chargeback,
            "closing": f"{chargeback}?form=close.chargeback",
            "long-history": f"{support}/search?q=000000415",
            "to-ship": f"{warehouse}/shipping?q=000000416",
            "check-first": f"{warehouse}/shipping?q=000000412",
            "cases": support,
            "shipping": warehouse,
            "days": f"{warehouse}/shipping?day=week",
            "search": f"{support}/search?q=nothing",
            "wrong-link": support[:-1],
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

        shop.receive("order.success", 414, 0)
        parcel = ["--carrier", "Post", "--tracking", "RR123456785SA", "--by", "Warehouse"]
        shop.amwalctl("ship", "000000414", *parcel)
        shop.receive("order.disputed", 414, 0, disputed_status="PENDING")

        refunds = []
        for number in range(30):
            refunds.append(failed | {"id": f"refund-{number}", "status": "R", "amount": "5.00"})
            shop.receive("order.updated", 415, 30 - number, refund_tracker=refunds)
        declined = {"id": "5a3c9e10-0000-4000-8000-100000000416", "status": "fail"}
        shop.receive("order.failed", 416, 0.01, failure_reason="Insufficient funds", **declined)
        for number in (416, 417, 418):
            shop.receive("order.success", number, 0)
        shop.receive("order.updated", 417, 0, refund_tracker=[failed | {"status": "R"}])
        yield shop
