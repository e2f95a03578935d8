"""The desk in a real browser: by keyboard, on a phone, in the dark, in Arabic, and through axe-core."""

from datetime import UTC, datetime, timedelta
from itertools import product

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page

from scripts.browser import (
    SCHEMES,
    SCREENS,
    Scheme,
    busy_shop,
    chromium,
    new_page,
    parcel_that_is_refused,
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def shop():
    with busy_shop() as shop:
        yield shop


def is_on_first_screen(page: Page, text: str) -> bool:
    box, screen = page.get_by_text(text).first.bounding_box(), page.viewport_size
    return bool(box and screen and box["y"] + box["height"] <= screen["height"])


def tab_to(page: Page, selector: str) -> None:
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus-visible").count():
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def press(page: Page, selector: str) -> None:
    tab_to(page, selector)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def type_and_enter(page: Page, text: str) -> None:
    """As a scanner does, into whichever field has the cursor."""
    page.wait_for_selector("input:focus")
    with page.expect_navigation():
        page.keyboard.type(f"{text}\n")


def expect_saved(page: Page, words: str) -> None:
    status = page.get_by_role("status").inner_text()
    assert words in status
    assert Axe().run(page).violations_count == 0, f"violations after: {words}"


def test_every_page_is_accessible_and_fits(browser, shop):
    looks: list[tuple[str, Scheme, str]] = list(product(SCREENS, SCHEMES, ["en-GB"]))
    looks += [("phone", "dark", "ar-SA"), ("laptop", "light", "ar-SA")]
    addresses, complaints = shop.pages(), []
    for screen, scheme, locale in looks:
        page = new_page(browser, screen, scheme, locale)
        page.on("console", lambda message: complaints.append(message.text))
        for name, address in addresses.items():
            page.goto(address)
            where = f"{name} on a {scheme} {screen} in {locale}"
            assert [text for text in complaints if "Content Security" in text] == [], where
            assert page.evaluate("document.dir") == "rtl" if locale == "ar-SA" else "ltr", where
            found = Axe().run(page)
            assert found.violations_count == 0, f"{where}: {found.generate_report()}"
            width = page.evaluate("document.documentElement.scrollWidth")
            assert width == SCREENS[screen]["width"], f"the width of {where}"
        assert page.context.cookies() == [], "the cookies"


def test_a_phones_first_screen_has_the_three_answers(browser, shop):
    page = new_page(browser, "phone")
    page.goto(shop.link_in_email("Installment rejected"))
    for answer in ["Do not ship", "Installment rejected", "What to do:"]:
        assert is_on_first_screen(page, answer), answer
    note = page.get_by_text("اتصلنا بالعميل").first
    assert note.evaluate("note => getComputedStyle(note).direction") == "rtl", "an Arabic note"


def test_a_case_is_closed_with_the_keyboard_alone(browser, shop):
    assert "000000412" in shop.amwalctl("summary"), "the case, in the summary"
    page = new_page(browser)
    page.goto(shop.link_in_email("Refund failed"))
    tab_to(page, "textarea")
    page.keyboard.type("Paid by <b>bank</b> transfer")
    tab_to(page, "input[name=name]")
    page.keyboard.type("Accounts")
    # Enter in a field must not close a case.
    page.keyboard.press("Enter")
    press(page, "button[value=close]")

    expect_saved(page, "Case closed")
    assert "Paid by <b>bank</b> transfer" in page.inner_text("main"), "the note, as text"
    open_part = shop.amwalctl("summary").split("Closed or postponed")[0]
    assert "000000412" not in open_part


def test_a_chargeback_is_answered_with_two_buttons(browser, shop):
    page = new_page(browser)
    page.goto(shop.link_in_email("Chargeback open"))
    assert "RR123456785SA" in page.inner_text(".steps"), "the evidence"
    tab_to(page, "input[name=due]")
    # The fifth day of the fifth month is typed alike in every locale.
    page.keyboard.type(f"0505{(datetime.now(UTC) + timedelta(days=400)).year}")
    tab_to(page, "input[name=name]")
    page.keyboard.type("Accounts")
    press(page, "button[value=deadline]")
    expect_saved(page, "5 May")

    assert page.input_value("input[name=name]") == "Accounts", "the name, on the next step"
    press(page, "button[value=answered]")
    expect_saved(page, "Evidence sent")
    assert "Wait for" in page.inner_text("[aria-current=step]"), "the last step"


def test_support_holds_goods_with_two_buttons_in_arabic(browser, shop):
    page = new_page(browser, locale="ar-SA")
    page.goto(shop.link("support"))
    press(page, "a[href$=search]")
    type_and_enter(page, "٤١٨")
    press(page, "button[value=hold]")
    page.wait_for_selector("textarea:focus")
    page.keyboard.type("اشتباه في البطاقة")
    press(page, "button[name=action]")
    expect_saved(page, "أُوقفت البضاعة")
    assert "000000418" not in shop.amwalctl("list", "to-ship"), "the held sale, to ship"


def test_the_warehouse_scans_and_ticks_with_the_keyboard_alone(browser, shop):
    page = new_page(browser, "phone")
    page.goto(shop.link("warehouse"))
    type_and_enter(page, "000000416")
    assert is_on_first_screen(page, "Mark as shipped"), "the button, after a scan"
    # A second scan of the same label must not ship it.
    type_and_enter(page, "000000416")
    assert "000000416" in shop.amwalctl("list", "to-ship"), "the sale, after two scans"
    press(page, "button[value=ship]")
    expect_saved(page, "Order 000000416 is marked as shipped")

    tab_to(page, "input[name=tracking]")
    type_and_enter(page, "RR000000417SA")
    expect_saved(page, "Order 000000417 is marked as shipped")
    assert "RR000000417SA" in shop.amwalctl("list", "shipped"), "the tracking number"


@pytest.mark.parametrize("locale", ["en-GB", "ar-SA"])
def test_a_scanner_never_ships_the_wrong_order_and_every_parcel_form_works(browser, shop, locale):
    page = new_page(browser, "phone", locale=locale)
    page.goto(shop.link("warehouse"))
    type_and_enter(page, "000000416")
    type_and_enter(page, "]C1000000417")
    assert "000000417" in page.inner_text("h1"), "the order of the second scan"

    tab_to(page, "input[name=tracking]")
    type_and_enter(page, "000000416")
    assert page.locator("input[name=tracking_confirmed]").count() == 1
    assert Axe().run(page).violations_count == 0, "violations of the question"
    assert "000000417" in shop.amwalctl("list", "to-ship"), "after an order's number as tracking"
    tab_to(page, "input[name=tracking]")
    type_and_enter(page, "QQ١")

    for button, scanned in [("correct_shipment", "QQ2"), ("another_parcel", "QQ3")]:
        type_and_enter(page, "000000417")
        press(page, f"button[value={button}]")
        type_and_enter(page, scanned)
        assert page.get_by_role("status").count() == 1, button
    shipped = shop.amwalctl("list", "shipped")
    assert ("QQ1" in shipped, "QQ2" in shipped, "QQ3" in shipped) == (False, True, True)

    type_and_enter(page, "000000417")
    press(page, "button[value=returned]")
    page.keyboard.type("Refused at the door")
    press(page, "button[name=action]")
    assert "000000417" in shop.amwalctl("list", "holds")


def test_nobody_can_miss_a_refused_tick(browser, shop):
    page = new_page(browser, "phone")
    parcel_that_is_refused(page, shop, 419)
    for words in ["Do not send this parcel", "a chargeback is open"]:
        assert is_on_first_screen(page, words), words
    assert Axe().run(page).violations_count == 0, "violations of the refusal"
    assert "000000419" not in shop.amwalctl("list", "shipped"), "the refused sale"
