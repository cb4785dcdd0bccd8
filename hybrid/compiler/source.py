"""What the emitters share: indented lines, and names and comments made safe from users' text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from hybrid.compiler.plan import Kind, Plan, RulePlan
from hybrid.compiler.scope import identifier


class Lines:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.depth = 0

    def add(self, *lines: str) -> None:
        self.lines += ["    " * self.depth + line if line else "" for line in lines]

    @contextmanager
    def block(self, opening: str, closing: str | None = None) -> Iterator[None]:
        self.add(opening)
        self.depth += 1
        yield
        self.depth -= 1
        if closing is not None:
            self.add(closing)

    def open(self, line: str) -> None:
        """Starts a block of C, which lasts until `close`."""
        self.add(f"{line} {{")
        self.depth += 1

    def close(self, depth: int) -> None:
        while self.depth > depth:
            self.depth -= 1
            self.add("}")

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


def kind_name(kind: Kind) -> str:
    return f"{identifier(kind.name) or 'kind'}_{kind.number}"


def continuation_name(plan: Plan, number: int) -> str:
    rule = plan.rules[plan.continuations[number].rule].source
    return f"rest_of_{identifier(rule.name or '') or 'rule'}_{number}"


def rule_comment(rule: RulePlan) -> str:
    """One line of printable ASCII. It ends in a bar, so no backslash or trigraph joins the next to it."""
    return re.sub(r"[^ -~]", "?", " ".join(rule.source.text.split()))[:200].replace("??", "? ?") + " |"
