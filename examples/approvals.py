"""An order-approval service. It reacts to what changes, explains its decisions, and survives a restart.

Each order, limit, signature and freeze is an input with a label of its own, so any can be withdrawn.
Give it a file's name to keep the store there.
"""

import sys
import tempfile
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from hybrid import Handler, Store, Term
from hybrid.rules import Rules, variables

PAYMENT_TERM = timedelta(days=30)
DECISIONS = "approved", "review", "hold"
Listener = Callable[[list[Term], list[Term]], None]  # gets the decisions that appeared, and those that went


def approval_rules() -> Handler:
    rules = Rules()
    order, limit = rules.constraint("order", 4), rules.constraint("limit", 2)
    signed, frozen = rules.constraint("signed", 2), rules.constraint("frozen", 3)
    approved = rules.constraint("approved", 2)  # the order, and when its payment is due
    review, hold = rules.constraint("review", 1), rules.constraint("hold", 1)
    Id, Customer, Amount, Day, Limit, First, Last, _ = variables("Id Customer Amount Day Limit First Last _")

    placed, its_limit = order(Id, Customer, Amount, Day), limit(Customer, Limit)
    approve = approved(Id, Day + PAYMENT_TERM)
    rules.rule("held", keep=hold(Id), remove=approved(Id, _))
    rules.rule("within_limit", keep=[placed, its_limit], when=Amount <= Limit, then=approve)
    rules.rule("over_limit", keep=[placed, its_limit], when=Amount > Limit, then=review(Id))
    rules.rule("signed_off", keep=[placed, review(Id), signed(Id, _)], then=approve)
    rules.rule(
        "in_freeze",
        keep=[placed, frozen(Customer, First, Last)],
        when=[First <= Day, Day <= Last],
        then=hold(Id),
    )
    return rules.handler()


handler = approval_rules()


class Service:
    def __init__(self, store: Store, listener: Listener) -> None:
        self.store = store
        self._listener = listener

    def place(self, order: int, customer: str, amount: Decimal, day: date) -> None:
        with self.store.changes(*DECISIONS) as changed:
            self.store.add("order", order, customer, amount, day, by=("order", order))
        self._listener(changed.added, changed.removed)

    def set_limit(self, customer: str, amount: Decimal) -> None:
        self._replace("limit", customer, amount)

    def sign(self, order: int, manager: str) -> None:
        self._replace("signed", order, manager)

    def freeze(self, customer: str, first: date, last: date) -> None:
        self._replace("frozen", customer, first, last)

    def withdraw(self, name: str, key: object) -> None:
        with self.store.changes(*DECISIONS) as changed:
            self.store.delete((name, key))
        self._listener(changed.added, changed.removed)

    def _replace(self, name: str, key: object, *rest: object) -> None:
        """Deleting and adding are one block, so a decision that goes and comes back is no news."""
        with self.store.changes(*DECISIONS) as changed:
            self.store.delete((name, key))
            self.store.add(name, key, *rest, by=(name, key))
        self._listener(changed.added, changed.removed)

    def due_date(self, order: int) -> date | None:
        """None unless the order is approved."""
        found = self.store.find("approved", order, ...)
        return found[0].args[1] if found else None

    def explain(self, order: int) -> str:
        decisions = self.store.find("hold", order) or self.store.find("approved", order, ...)
        return self.store.why(decisions[0] if decisions else Term("review", order)).text()

    def needs_signature(self, order: int) -> bool:
        with self.store.without(("signed", order)):
            return self.due_date(order) is None


def announce(added: list[Term], removed: list[Term]) -> None:
    for sign, decisions in ("-", removed), ("+", added):
        for each in decisions:
            print(f"  {sign} {each.name}", *each.args)


def first_day(service: Service) -> None:
    print("Two orders come in")
    service.set_limit("acme", Decimal("1000.00"))
    service.place(1, "acme", Decimal("249.90"), date(2027, 3, 1))
    service.place(2, "acme", Decimal("1800.00"), date(2027, 3, 8))
    print("Purchasing signs order 2")
    service.sign(2, "purchasing")
    print("The account is frozen for the first week of March")
    service.freeze("acme", date(2027, 3, 1), date(2027, 3, 7))
    print(service.explain(2))


def next_day(service: Service) -> None:
    print(f"After a restart, order 2 is due on {service.due_date(2)}")
    print(f"It needs its signature: {service.needs_signature(2)}")
    print("The freeze is lifted, and the limit raised")
    service.withdraw("frozen", "acme")
    service.set_limit("acme", Decimal("2500.00"))
    print(f"Order 2 needs its signature: {service.needs_signature(2)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = sys.argv[1] if sys.argv[1:] else Path(folder, "approvals.db")
        for day in first_day, next_day:
            with handler.open(path) as store:
                day(Service(store, announce))


if __name__ == "__main__":
    main()
