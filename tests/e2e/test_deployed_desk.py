"""The desk, served under the function's own role."""

import html
import re

from support.merchant import Merchant, order


def send_form(merchant: Merchant, address: str, **fields: str) -> None:
    stack = merchant.stack
    page = stack.open_page(address).text
    form = dict(re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', page))
    [path] = re.findall(r'method="post" action="/desk(.*?)"', page)
    sent = stack.open_page(stack.outputs["DeskUrl"] + html.unescape(path), form | fields)
    assert sent.status == 303, f"the form {fields}"


def test_support_closes_a_case_at_the_desk(merchant):
    stack = merchant.stack
    merchant.go_live()
    stack.deploy("SupportDesk=true")
    stack.doctor_finds("desk", "ok", "403")

    merchant.receive("order.success", order("sound", merchant_order_id="000000412"))
    merchant.receive("order.disputed", order("at-the-desk", disputed_status="PENDING"))
    [email] = merchant.support.take()
    desk = stack.outputs["DeskUrl"]
    [link] = [line for line in email["Message"].splitlines() if line.startswith(desk)]
    page = stack.open_page(link)
    assert (page.status, "Do not ship yet" in page.text) == (200, True), page.text[-500:]
    assert stack.open_page(f"{link}/cases").status == 403, "a page beyond the link"
    assert stack.open_page(desk).status == 403, "no link"

    send_form(merchant, link, action="close", note="Sent the invoice", confirmed="yes")
    open_cases = [case["order_id"] for case in stack.amwalctl("list", "cases")]
    assert "at-the-desk" not in open_cases, "the closed case"

    every_page = stack.amwalctl("link", "--for", "warehouse")["url"]
    for path, saying in [("cases", "Sent the invoice"), ("shipping?lang=ar", "أصبحت جاهزة")]:
        assert saying in stack.open_page(f"{every_page}/{path}").text, path
    assert stack.open_page(f"{every_page}/search?q=000000412").status == 303, "a search"
    assert stack.logged_errors() == []


def test_the_warehouse_ticks_a_sale(merchant):
    merchant.go_live("SupportDesk=true")
    stack = merchant.stack
    merchant.receive("order.success", order("ticked"))
    warehouse = stack.amwalctl("link", "--for", "warehouse", "--role", "warehouse")["url"]
    send_form(merchant, f"{warehouse}/order?id=ticked", action="ship", confirmed="yes")
    shipped = [row["order_id"] for row in stack.amwalctl("list", "shipped")]
    assert "ticked" in shipped
