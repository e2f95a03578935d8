"""The desk in a real browser: by keyboard, on a phone, in the dark, and through axe-core."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Browser, Page

from scripts.browser import SCHEMES, SCREENS, Shop, busy_shop, chromium, new_page
from scripts.harness import expect


def is_on_first_screen(page: Page, text: str) -> bool:
    box, screen = page.get_by_text(text).first.bounding_box(), page.viewport_size
    return bool(box and screen and box["y"] + box["height"] <= screen["height"])


def tab_to(page: Page, selector: str) -> None:
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus-visible").count():
            return
    raise SystemExit(f"FAILED: the keyboard does not reach {selector}")


def every_page_is_accessible_and_fits(browser: Browser, shop: Shop) -> None:
    addresses, complaints = shop.pages(), []
    for screen in SCREENS:
        for scheme in SCHEMES:
            page = new_page(browser, screen, scheme)
            page.on("console", lambda message: complaints.append(message.text))
            for name, address in addresses.items():
                page.goto(address)
                where = f"{name} on a {scheme} {screen}"
                expect([text for text in complaints if "Content Security" in text], [], where)
                found = Axe().run(page)
                expect(found.violations_count, 0, f"{where}: {found.generate_report()}")
                width = page.evaluate("document.documentElement.scrollWidth")
                expect(width, SCREENS[screen]["width"], f"the width of {where}")
            expect(page.context.cookies(), [], "the cookies")


def a_phones_first_screen_has_the_three_answers(browser: Browser, shop: Shop) -> None:
    page = new_page(browser, "phone")
    page.goto(shop.link_in_email("Installment rejected"))
    for answer in ["Do not ship", "Installment rejected", "What to do:"]:
        expect(is_on_first_screen(page, answer), True, answer)
    note = page.get_by_text("اتصلنا بالعميل").first
    expect(note.evaluate("note => getComputedStyle(note).direction"), "rtl", "an Arabic note")


def a_case_is_closed_with_the_keyboard_alone(browser: Browser, shop: Shop) -> None:
    expect("000000412" in shop.amwalctl("summary"), True, "the case, in the summary")
    page = new_page(browser)
    page.goto(shop.link_in_email("Refund failed"))
    tab_to(page, "textarea")
    page.keyboard.type("Paid by <b>bank</b> transfer")
    tab_to(page, "input[name=name]")
    page.keyboard.type("Accounts")
    # Enter in a field must not close a case.
    page.keyboard.press("Enter")
    tab_to(page, "button[value=close]")
    page.keyboard.press("Enter")

    expect("Case closed" in page.get_by_role("status").inner_text(), True, "the page's answer")
    expect("Paid by <b>bank</b> transfer" in page.inner_text("main"), True, "the note, as text")
    expect(Axe().run(page).violations_count, 0, "violations after the act")
    open_part = shop.amwalctl("summary").split("Closed or postponed")[0]
    expect("000000412" in open_part, False, f"the case, in: {open_part}")


def main() -> None:
    with busy_shop() as shop, chromium() as browser:
        for check in [
            every_page_is_accessible_and_fits,
            a_phones_first_screen_has_the_three_answers,
            a_case_is_closed_with_the_keyboard_alone,
        ]:
            check(browser, shop)
            print(f"ok  {check.__name__.replace('_', ' ')}", flush=True)


if __name__ == "__main__":
    main()
