"""Prints a handler once more, as one C function for the commonest case: no label, and no big integer.

A call is a jump, with the arguments in `a0, a1...`, and nothing is recorded. The store and the tasks are
those of the general code. So on meeting anything else, such as an overflow, a variable in a key or a goal of
Prolog, this code takes a *side exit*: it leaves its task on the agenda, for the general code to run from the
start. It does so only before the task has had an effect, and so both fire the same rules in the same order.
"""
