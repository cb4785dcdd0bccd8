"""The service of examples/approvals.py in CLIPS, as the baseline, and the same work for both."""

import random
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

_FIRST_DAY = date(2027, 1, 1)
_ORDERS_OF_A_CUSTOMER = 10
_FACTS_OF_A_CUSTOMER = 22.1  # on average, with the decisions

# CLIPS has no dates or decimals, so it gets day numbers and cents. It tells no one of a fact that loses its
# logical support, so a `told` fact mirrors each decision. Each call crosses into CLIPS once, and brings the
# news back with it: that is quicker than calls back into Python, and a query by rule than find-all-facts.
_CONSTRUCTS = """
(defglobal ?*news* = (create$) ?*due* = 0)
(defrule within-limit
  (logical (order ?id ?customer ?amount ?day) (limit ?customer ?limit&:(<= ?amount ?limit))
    (not (hold ?id 0)))
  => (assert (approved ?id (+ ?day 30))))
(defrule over-limit
  (logical (order ?id ?customer ?amount ?) (limit ?customer ?limit&:(> ?amount ?limit)))
  => (assert (review ?id 0)))
(defrule signed-off
  (logical (order ?id ? ? ?day) (review ?id 0) (signed ?id ?) (not (hold ?id 0)))
  => (assert (approved ?id (+ ?day 30))))
(defrule in-freeze (declare (salience 1))
  (logical (order ?id ?customer ? ?day) (frozen ?customer ?first ?last&:(<= ?first ?day ?last)))
  => (assert (hold ?id 0)))
(defrule withdrawn ?request <- (withdraw ?id) ?order <- (order ?id ? ? ?) => (retract ?request ?order))
(defrule asked (ask ?id) (approved ?id ?due) => (bind ?*due* ?due))
(deffunction news () (run) (bind ?news ?*news*) (bind ?*news* (create$)) ?news)
(deffunction place (?id ?customer ?amount ?day) (assert (order ?id ?customer ?amount ?day)) (news))
(deffunction set-limit (?customer ?amount) (assert (limit ?customer ?amount)) (news))
(deffunction sign (?id ?manager) (assert (signed ?id ?manager)) (news))
(deffunction freeze (?customer ?first ?last) (assert (frozen ?customer ?first ?last)) (news))
(deffunction withdraw (?id) (assert (withdraw ?id)) (news))
(deffunction due-date (?id)
  (bind ?*due* 0) (bind ?request (assert (ask ?id))) (run) (retract ?request) ?*due*)
"""
_TELLING = """
(defrule NAME-came (declare (salience -1)) (NAME ?id ?due) (not (told-NAME ?id ?due))
  => (assert (told-NAME ?id ?due)) (bind ?*news* (create$ ?*news* NUMBER ?id ?due)))
(defrule NAME-went (declare (salience -1)) ?told <- (told-NAME ?id ?due) (not (NAME ?id ?due))
  => (retract ?told) (bind ?*news* (create$ ?*news* -NUMBER ?id ?due)))
"""
DECISIONS = {"approved": 1, "review": 2, "hold": 3}


class Call(NamedTuple):
    method: str  # of the service
    args: tuple[Any, ...]


class Workload(NamedTuple):
    loading: list[Call]
    changes: list[Call]
    look_ups: list[Call]


def workload(facts: int, calls: int) -> Workload:
    """The changes take turns at placing an order and withdrawing a random one, so the size stays."""
    rng, customers = random.Random(facts), max(round(facts / _FACTS_OF_A_CUSTOMER), 1)
    standing = list(range(customers * _ORDERS_OF_A_CUSTOMER))

    def place(order: int) -> Call:
        amount, day = Decimal(rng.randrange(100, 125_000)) / 100, _FIRST_DAY + timedelta(rng.randrange(365))
        return Call("place", (order, f"customer {rng.randrange(customers)}", amount, day))

    loading = [Call("set_limit", (f"customer {each}", Decimal(1000))) for each in range(customers)]
    freeze = _FIRST_DAY, _FIRST_DAY + timedelta(90)
    loading += [Call("freeze", (f"customer {each}", *freeze)) for each in range(0, customers, 10)]
    loading += map(place, standing)
    loading += [Call("sign", (order, "purchasing")) for order in standing[::12]]
    changes: list[Call] = []
    for order in range(len(standing), len(standing) + calls // 2):
        at = rng.randrange(len(standing))
        changes += place(order), Call("withdraw", ("order", standing[at]))
        standing[at] = order
    return Workload(loading, changes, [Call("due_date", (rng.choice(standing),)) for _ in range(calls)])


def new_clips() -> Any:
    """An environment with the service's rules and functions."""
    import clips

    environment = clips.Environment()
    tellers = [
        _TELLING.replace("NAME", name).replace("NUMBER", str(each)) for name, each in DECISIONS.items()
    ]
    for construct in "".join([_CONSTRUCTS, *tellers]).split("\n(def")[1:]:
        environment.build(f"(def{construct}")
    return environment


def for_clips(calls: Sequence[Call]) -> list[tuple[Any, ...]]:
    def plain(value: object) -> object:
        return (
            value.toordinal()
            if type(value) is date
            else int(value * 100)
            if type(value) is Decimal
            else value
        )

    return [
        (method.replace("_", "-"), *(plain(each) for each in args if each != "order"))
        for method, args in calls
    ]
