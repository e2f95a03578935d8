"""A running local stack, as a shop's programmer has it."""

from dataclasses import dataclass
from pathlib import Path

from scripts.harness import AMWALCTL, run

KEY = "shop_local"


@dataclass
class LocalShop:
    folder: Path
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/shop/v1"

    def amwalctl(self, *arguments: str | Path) -> str:
        done = run(AMWALCTL, "--dir", self.folder, "--local", *arguments)
        assert done.returncode == 0, f"{arguments}, which said {done.stderr}"
        return done.stdout

    def sell(self, *numbers: str) -> None:
        for number in numbers:
            self.amwalctl("send", "--paid-order", number)
