"""Takes commands, policies and code from the manual, so that the tests run what readers copy."""

import json
import re

from scripts.harness import ROOT, Json


def page(name: str) -> str:
    [path] = (ROOT / "docs").rglob(name)
    return path.read_text()


def block(name: str, language: str, containing: str) -> str:
    """The one block of code on the page that has this text."""
    blocks = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    found: list[str] = [text for text in blocks if containing in text]
    assert len(found) == 1, f"the blocks of {name} that have {containing}"
    return found[0]


def filled_in(text: str, **capitals: str) -> Json:
    """A policy, with these values in place of its words in capitals."""
    for name, value in capitals.items():
        text = re.sub(rf"\b{name}\b", value, text)
    return dict(json.loads(text))


def further_permissions(command: str) -> list[str]:
    """What the manual says that a command needs beyond the read-only policy."""
    table = page("amwalctl.md").split("| Command | Also needs |")[1]
    for commands, actions in re.findall(r"^\|(.*?)\|(.*?)\|$", table, re.MULTILINE):
        if f"`{command}`" in commands:
            others = re.findall(r"Those of `(.*?)`", actions)
            inherited = [action for other in others for action in further_permissions(other)]
            return inherited + re.findall(r"`(\w+:\w+)`", actions)
    return []
