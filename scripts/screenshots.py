"""Makes the README's picture, and one of every page in target/screenshots/ to look at."""

from itertools import product

from scripts.browser import (
    LOCALES,
    SCHEMES,
    SCREENS,
    busy_shop,
    chromium,
    new_page,
    parcel_that_is_refused,
)
from scripts.harness import ROOT, TARGET


def main() -> None:
    with busy_shop() as shop, chromium() as browser:
        addresses = shop.pages()
        page = browser.new_page(viewport={"width": 1000, "height": 890})
        page.goto(addresses["chargeback"])
        page.screenshot(path=ROOT / "docs/reference/desk.png")

        for number, (screen, scheme, locale) in enumerate(product(SCREENS, SCHEMES, LOCALES), 500):
            page = new_page(browser, screen, scheme, locale)
            folder = TARGET / f"screenshots/{screen}-{scheme}-{locale}"
            for name, address in addresses.items():
                page.goto(address)
                page.screenshot(path=folder / f"{name}.png", full_page=True)
            parcel_that_is_refused(page, shop, number)
            page.screenshot(path=folder / "refused.png")


if __name__ == "__main__":
    main()
