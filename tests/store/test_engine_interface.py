"""What lies between a Store and its engine."""

import gc
import re
import weakref
from pathlib import Path

from hybrid import Handler, Store, Term, native_engine
from hybrid.native_engine.callbacks import Callbacks
from hybrid.store.store import engine_of


def test_the_methods_of_the_class_do_what_those_of_a_store_do(new_store):
    store = new_store("leq")
    x = store.var("X")
    Store.add(store, "leq", x, 2, by="order")
    Store.equal(store, x, 1, by="one")
    Store.equal(store, x, 3, by="three")
    assert (Store.is_consistent(store), Store.explanation(store)) == (False, {"one", "three"})
    Store.delete(store, "one")
    assert (Store.is_bound(store, x), Store.value(store, x)) == (True, 3)
    assert store.constraints() == [Term("leq", 3, 2)]


def test_unnamed_variables_are_numbered_in_one_series(engine):
    store = Handler.parse(":- chr_constraint a/0, b/1.\na <=> b(_).").store(engine)
    first = store.var()
    store.add("a")
    assert f"{first} {store.constraints()} {store.var()}" == "_G1 [b(_G2)] _G3"


def test_the_c_numbers_the_callbacks_in_their_order():
    header = (Path(native_engine.__file__).with_name("c") / "python.h").read_text()
    [members] = re.findall(r"typedef enum \{([^}]*)\} Callback;", header)
    assert re.findall(r"\w+", members.lower()) == [*Callbacks._fields, "callback_count"]


class Label:
    pass


def test_a_native_store_is_freed_at_once(native):
    store, label = Handler.parse(":- chr_constraint a/1.").store(native), Label()
    store.add("a", Term("f", [1]), by=label)
    references = weakref.ref(engine_of(store)), weakref.ref(label)
    gc.disable()
    try:
        del store, label
        assert [reference() for reference in references] == [None, None]
    finally:
        gc.enable()


def test_a_store_that_its_own_label_holds_is_collected(engine):
    store = Handler.parse(":- chr_constraint a/1.").store(engine)
    store.add("a", 1, by=(store, "label"))
    reference = weakref.ref(store)
    del store
    gc.collect()
    assert reference() is None
