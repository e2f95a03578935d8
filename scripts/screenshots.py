"""Makes the README's picture, and one of every page in target/screenshots/ to look at."""

from scripts.browser import SCHEMES, SCREENS, busy_shop, chromium, new_page
from scripts.harness import ROOT, TARGET


def main() -> None:
    with busy_shop() as shop, chromium() as browser:
        addresses = shop.pages()
        for screen in SCREENS:
            for scheme in SCHEMES:
                page = new_page(browser, screen, scheme)
                for name, address in addresses.items():
                    page.goto(address)
                    path = TARGET / f"screenshots/{name}-{screen}-{scheme}.png"
                    page.screenshot(path=path, full_page=True)

        page = browser.new_page(viewport={"width": 1000, "height": 560})
        page.goto(addresses["order"])
        page.screenshot(path=ROOT / "docs/desk.png")


if __name__ == "__main__":
    main()
