"""The desk, served under the function's own role."""

import html
import re

from scripts.deployment.merchant import Merchant, order
from scripts.emulator import client
from scripts.harness import expect


def send_form(merchant: Merchant, address: str, **fields: str) -> None:
    stack = merchant.stack
    page = stack.open_page(address).text
    form = dict(re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', page))
    [path] = re.findall(r'method="post" action="/desk(.*?)"', page)
    sent = stack.open_page(stack.outputs["DeskUrl"] + html.unescape(path), form | fields)
    expect(sent.status, 303, f"the form {fields}")


def the_desk_is_off_at_first(merchant: Merchant) -> None:
    stack = merchant.stack
    expect(client("secretsmanager").list_secrets()["SecretList"], [], "the secrets")
    expect(len(client("apigatewayv2").get_apis()["Items"]), 1, "the APIs")
    stack.doctor_finds("desk", "skipped", "it is off")


def support_closes_a_case_at_the_desk(merchant: Merchant) -> None:
    stack = merchant.stack
    stack.deploy("SupportDesk=true")
    stack.doctor_finds("desk", "ok", "403")

    merchant.support.take()
    merchant.receive("order.disputed", order("at-the-desk", disputed_status="PENDING"))
    [email] = merchant.support.take()
    desk = stack.outputs["DeskUrl"]
    [link] = [line for line in email["Message"].splitlines() if line.startswith(desk)]
    page = stack.open_page(link)
    expect((page.status, "Do not ship yet" in page.text), (200, True), page.text[-500:])
    expect(stack.open_page(f"{link}/cases").status, 403, "a page beyond the link")
    expect(stack.open_page(desk).status, 403, "no link")

    send_form(merchant, link, action="close", note="Sent the invoice", confirmed="yes")
    open_cases = [case["order_id"] for case in stack.amwalctl("list", "cases")]
    expect("at-the-desk" in open_cases, False, "the closed case")

    every_page = stack.amwalctl("link", "--for", "warehouse")["url"]
    for path, saying in [("cases", "Sent the invoice"), ("shipping?lang=ar", "أصبحت جاهزة")]:
        expect(saying in stack.open_page(f"{every_page}/{path}").text, True, path)
    expect(stack.open_page(f"{every_page}/search?q=000000412").status, 303, "a search")


def the_warehouse_ticks_a_sale(merchant: Merchant) -> None:
    stack = merchant.stack
    merchant.receive("order.success", order("ticked"))
    warehouse = stack.amwalctl("link", "--for", "warehouse", "--role", "warehouse")["url"]
    send_form(merchant, f"{warehouse}/order?id=ticked", action="ship", confirmed="yes")
    shipped = [row["order_id"] for row in stack.amwalctl("list", "shipped")]
    expect("ticked" in shipped, True, f"the ticked sale, in {shipped}")
