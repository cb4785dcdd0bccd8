"""Random calls of the built-ins that the native engine also has in C, mostly in their usual modes."""

import re
from itertools import count
from pathlib import Path

import hybrid

_C_FILES = sorted((Path(hybrid.__file__).parent / "native_engine" / "c" / "builtins").glob("*.c"))
IN_C = sorted(
    (name.replace("\\\\", "\\"), int(arity))
    for path in _C_FILES
    for name, arity in re.findall(r'{"(.+?)", (\d+),', path.read_text())
)

# The kinds of the arguments, as methods of RandomCall, and the names that take them.
_SIGNATURES = {
    "term items": "member memberchk max_member min_member",
    "small items term": "nth0 nth1",
    "front front front": "append",
    "term items result": "select",
    "front small": "length",
    "items result": "reverse last flatten sort msort list_to_ord_set list_to_set",
    "constants result": "clumped",
    "items term result": "delete",
    "small small result": "numlist",
    "numbers result": "sum_list sumlist max_list min_list",
    "small order pairs result": "sort",
    "pairs result": "keysort group_pairs_by_key $sorted_pairs_to_assoc",
    "constants constants result": "subtract intersection union ord_union ord_intersection ord_subtract",
    "items items result": "merge_set ord_intersect ord_symdiff",
    "items items": "ord_subset ord_disjoint",
    "term result place": "functor",
    "place term result": "arg",
    "term result": "=.. copy_term copy_term_nat duplicate_term term_variables",
    "term term": "?=",
    "shape shape": r"unify_with_occurs_check =@= \=@= variant subsumes_term subsumes_chk",
    "term": "ground is_list string throw",
    "order term term": "compare",
    "number number": "abs",
    "small small": "succ",
    "small small small": "plus",
    "small limit place": "between",
    "type term": "must_be",
    "term result result": "strip_module",
    "small tree result": "get_assoc",
    "small tree result result": "del_assoc",
    "small tree term result": "put_assoc",
    "tree result result": "min_assoc max_assoc",
    "tree result": "assoc_to_list",
    "parameters goal term": ">>",
    "parameters goal term term": ">>",
    "parameters goal term term term": ">>",
    "parameters goal term term term term": ">>",
    "term term result result": "$free_variables",
    "pairs": "$align_witnesses",
    "text text": "atom_chars atom_codes atom_string string_to_atom string_chars string_codes",
    "number text": "number_chars number_codes",
    "numeral result": "atom_number",
    "character character": "char_code",
    "word small": "atom_length string_length",
    "piece piece piece": "atom_concat string_concat",
    "words word": "atomic_list_concat",
    "words word word": "atomic_list_concat",
    "piece place place place piece": "sub_atom sub_string",
    "character character_class": "char_type code_type",
    "": "nl",
    "written": "write writeln",
    "template": "format",
    "template words": "format",
    "sink template words": "format",
    "key term": "nb_setval b_setval",
    "key result": "nb_getval b_getval get_flag",
    "key formula": "set_flag",
    "key": "nb_delete",
    "result": "$global_names",
    "fact": "assert asserta assertz retract retractall",
}
KINDS = {
    (name, len(kinds.split())): kinds.split()
    for kinds, names in _SIGNATURES.items()
    for name in names.split()
}
_OFTEN_UNBOUND = {
    "result": 0.8,
    "place": 0.7,
    "small": 0.3,
    "word": 0.3,
    "text": 0.3,
    "number": 0.4,
    "front": 0.4,
    "piece": 0.25,
}
_EDGES = f"{2**62 - 1} {2**62} {-(2**62)} {2**70} {2**53 + 1} 1.0 0.0 -0.0 2.5 1.0e308 {2.0**53}"
_WORDS = """a b ab aba abab '' é 'aé😀' "a" "ab" "" "é" 1 12 -7 '12' '-3' '+4' '007' '-' '1a' ' 1'
    '1.5' '٣' '[]' '999999999999999999' '9999999999999999999' "42" """
_TYPES = "list list_or_partial_list nonvar atom callable number integer nonneg positive_integer var"
CLASSES = "digit space white alpha alnum csym csymf lower upper graph punct cntrl"


class RandomCall:
    """Some parts of `text_of_goal` are variables, to which the equations in `bindings` give a value."""

    def __init__(self, random, name, arity):
        self._random = random
        self.bindings = []
        arguments = ", ".join(self._argument(*each) for each in enumerate(KINDS[name, arity]))
        self.text_of_goal = f"{name!r}({arguments})" if arity else name

    def _one_of(self, words):
        return self._random.choice(re.findall(r"'.*?'|\S+", words))

    def _argument(self, place, kind):
        """Where the predicate may give a value, there is often a variable of that argument's own."""
        is_open = self._random.random() < _OFTEN_UNBOUND.get(kind, 0.1)
        return f"Argument{place}" if is_open else self._part(kind, 0.04)

    def _part(self, kind, unbound=0.15):
        roll = self._random.random()
        text = self.variable() if roll < unbound else getattr(self, "anything" if roll > 0.96 else kind)()
        return self._perhaps_named(text)

    def _perhaps_named(self, text):
        if self._random.random() > 0.15:
            return text
        self.bindings.append(f"B{len(self.bindings)} = {text}")
        return f"B{len(self.bindings) - 1}"

    def _list(self, kind, most=5):
        text = self._random.choices(["[]", "Tail", "end"], [20, 3, 1])[0]
        for _ in range(self._random.randint(0, most)):
            text = self._perhaps_named(f"[{self._part(kind, 0.04)}|{text}]")
        return text

    def variable(self):
        return self._one_of("X Y Z U V W Watched")

    def anything(self):
        return getattr(self, self._one_of("number word term"))()

    def small(self):
        return self._one_of("0 0 1 1 1 2 2 3 4 -1")

    def number(self):
        return self._one_of(_EDGES) if self._random.random() < 0.3 else self.small()

    def word(self):
        return self._one_of(_WORDS if self._random.random() < 0.5 else "a b ab aba ''")

    def term(self):
        roll = self._random.random()
        if roll < 0.6:
            return self._one_of("a b [] 1 2") if roll < 0.4 else self.number() if roll < 0.5 else self.word()
        if roll < 0.68:
            return self._list("term", 2)
        shape = self._one_of("f({}) f({},{}) -({},{}) -({},{}) :({},{}) ^({},{})")
        return shape.format(*(self._part("term") for _ in range(shape.count("{}"))))

    def shape(self):
        """Two of these often unify, with or without a cycle, and are often variants."""
        return "g({}, {}, {})".format(*(self._one_of("X X Y Y Z a f(X) f(Y)") for _ in range(3)))

    def sink(self):
        return self._one_of("atom({}) string({}) chars({}) codes({}) codes({},Y)").format(
            self._part("text", 0.8)
        )

    def result(self):
        return self.items()

    def front(self):
        return self._list("constant", 2)

    def place(self):
        return self.small()

    def piece(self):
        return self._one_of('a b ab aab aaba "aa"') if self._random.random() < 0.8 else self.word()

    def items(self):
        return self._list("term") if self._random.random() < 0.95 else str(list(range(70, 0, -1)))

    def constant(self):
        return self._one_of(f"a b c 1 2 3 {2**70}")

    def constants(self):
        return self._list("constant")

    def numbers(self):
        return self._list("number")

    def words(self):
        return self._list("word")

    def pair(self):
        return f"-({self._part('term')}, {self._part('term')})"

    def pairs(self):
        return self._list("pair", 7)

    def order(self):
        return f"({self._one_of('@< @=< @> @>= < = >')})"

    def limit(self):
        return self._one_of("inf infinite 1 2 3 9")

    def type(self):
        return self._one_of("{} {} list({})").format(self._one_of(_TYPES))

    def tree(self):
        return self._tree(self._random.randint(0, 4), count(self._random.randint(-3, 3)))

    def _tree(self, height, keys):
        if height <= 0:
            return "t" if self._random.random() < 0.99 else self.variable()
        balance = self._one_of("- < >") if height > 1 else "-"
        left, key = self._tree(height - 1 - (balance == ">"), keys), next(keys)
        right = self._tree(height - 1 - (balance == "<"), keys)
        return self._perhaps_named(f"t({key}, v({key}), {balance}, {left}, {right})")

    def parameters(self):
        return self._one_of("{0} {0} {{X}}/{0} {{}}/{0} X/{0}").format(self._list("variable", 3))

    def goal(self):
        return self._one_of("(X=Y) member(X) (=) true append(Y)")

    def text(self):
        if self._random.random() < 0.5:
            return self.word()
        return self._list(self._one_of("digit_code digit_char character"), 3)

    def numeral(self):
        return self._one_of(_WORDS)

    def digit_code(self):
        return self._one_of("48 49 50 57 45 97")

    def digit_char(self):
        return self._one_of("'0' '1' '2' '9' (-) a b")

    def character(self):
        code = self._random.choice([*range(-1, 130), 233, 0xD800, 0x1F600, 0x110000])
        return f"'\\x{code:x}\\'" if 0 < code < 256 and self._random.random() < 0.5 else str(code)

    def character_class(self):
        return self._one_of(f"{CLASSES} digit(X) digit(1) upper(X)")

    def written(self):
        return getattr(self, self._one_of("word words term"))()

    def template(self):
        parts = (self._one_of("~w ~w ~w ~a ~d ~n ~~ x é ~ ~2n ~q") for _ in range(self._random.randint(0, 4)))
        return "{0}{1}{0}".format(self._random.choice("'\""), "".join(parts))

    def key(self):
        return self._one_of("k l")

    def formula(self):
        return self._one_of("{} {} 1+{} 1/{}").format(f"({self.number()})")

    def fact(self):
        return f"fact({self._part('term')})"
