"""Random Prolog terms and goals, as text. A goal calls only the predicates that it is given, so it ends."""

CONSTANTS = ["0", "1", "2", "a", "b", "[]"]
RARE_CONSTANTS = ["1.0", "2.5", "-0.0", '"a"', '"b"', "'[]'", "-1", str(2**62), str(2**70), str(2**70 + 1)]
SHAPES = ["f({})", "f({})", "g({}, {})", "[{}|{}]", "[{}, {}]", "f({}, {})", "h({}, {}, {})"]
TYPE_TESTS = ["var", "nonvar", "atom", "number", "integer", "float", "atomic", "compound", "callable"]
OPERATIONS = ["({} + {})", "({} - {})", "({} * {})", "({} // {})", "({} mod {})", "max({}, {})", "abs({})"]
COMPARISONS = ["<", "=<", ">", ">=", "=:=", "=\\="]
CATCHERS = ["ball({})", "ball({})", "error(instantiation_error, _)", "error(type_error({}, _), _)"]
CATCHERS += ["error(evaluation_error({}), _)"]
# Each gets a variable that is in use, and then any.
LIBRARY = [
    "(compound({0}) -> arg(_, {0}, {1}) ; true)",
    "(nonvar({0}) -> functor({0}, {1}, _) ; functor({0}, g, 2))",
    "(nonvar({0}), var({1}) -> {0} =.. [_|{1}] ; {0} =.. [f, {1}])",
    "copy_term_nat({0}, {1})",
    "term_variables({0}, {1})",
    "(is_list({0}) -> append({1}, _, {0}) ; true)",
    "(is_list({0}) -> length({0}, {1}) ; true)",
    "(ground({0}) -> msort([{0}, 1, a], {1}) ; true)",
    "memberchk({0}, [a, f({1}), 1])",
    "maplist(=({0}), [{1}, _])",
    "?=({0}, {1})",
    "{0} \\== {1}",
]

# What a goal may do. A predicate calls only those that may do no more than itself.
PURE, EFFECTS, CONSTRAINTS = range(3)


class Goals:
    """For one clause. `callees` has the name, arity and level of each predicate that it may call."""

    def __init__(self, rng, level, callees, has_attributes):
        self.rng, self.pick = rng, rng.choice
        self.level = level
        self.callees = [each for each in callees if each[2] <= level]
        self.has_attributes = has_attributes  # SWI-Prolog copies a variable's constraints, and we do not
        self.variables = []
        self.numbers = []  # the variables that are likely to be numbers

    def chance(self, probability):
        return self.rng.random() < probability

    def fill(self, pattern, part):
        return pattern.format(*(part() for _ in range(pattern.count("{}"))))

    def new_variable(self):
        self.variables.append(f"V{len(self.variables)}")
        return self.variables[-1]

    def variable(self, new=0.25):
        return self.new_variable() if not self.variables or self.chance(new) else self.pick(self.variables)

    def constant(self):
        return self.pick(RARE_CONSTANTS if self.chance(0.15) else CONSTANTS)

    def term(self, depth=2, new=0.3):
        if self.chance(0.5):
            return self.variable(new) if self.chance(0.93) else "_"
        if depth and self.chance(0.5):
            return self.fill(self.pick(SHAPES), lambda: self.term(depth - 1, new))
        return self.constant()

    def formula(self, depth=2):
        if depth and self.chance(0.5):
            return self.fill(self.pick(OPERATIONS), lambda: self.formula(depth - 1))
        if self.chance(0.07):
            return self.pick([self.variable(new=0), "2.5", str(2**62 - 1), str(2**70)])
        return self.pick([*self.numbers * 3, *"0123"])

    def body(self, depth, cuts=True):
        return ", ".join(self.goal(depth, cuts) for _ in range(self.pick([1, 1, 2, 2, 3])))

    def goal(self, depth, cuts=True):
        if cuts and self.chance(0.1):
            return "!"
        if depth and self.chance(0.4):
            return self.construct(depth - 1, cuts)
        kinds = [self.test, self.unification, self.choice, self.choice, self.evaluation, self.library]
        kinds += [self.call] * 4 * bool(self.callees)
        kinds += [self.effect] * 3 * (self.level >= EFFECTS) + [self.constraint] * 4 * (self.level > EFFECTS)
        # Or most bodies would fail before their last goals.
        return self.pick(["{}"] * 4 + ["({} ; true)", "ignore({})"]).format(self.pick(kinds)())

    def test(self):
        match self.rng.randrange(5):
            case 0 | 1:
                return f"{self.pick(TYPE_TESTS)}({self.variable(new=0.05)})"
            case 2:
                sign = self.pick(["==", "\\==", "\\==", "\\=", "\\="])
                left, right = self.variable(new=0.05), self.term(1, new=0.1)
                if sign == "\\=" and self.has_attributes:  # ours wakes no constraint
                    return f"\\+ {left} = {right}"
                return f"{left} {sign} {right}"
            case 3:  # the order of two variables is left open
                return f"{self.variable(new=0.05)} {self.pick(['@<', '@>', '@=<', '@>='])} {self.constant()}"
        return f"{self.formula(1)} {self.pick(COMPARISONS)} {self.formula(1)}"

    def unification(self):
        sides = [self.term(), self.variable(new=0.4) if self.chance(0.85) else self.term()]
        if sides[1] in sides[0] and self.chance(0.9):  # few should make a cyclic term
            return self.unification()
        self.rng.shuffle(sides)
        return " = ".join(sides)

    def choice(self):
        if self.chance(0.5):
            items = self.fill("[{}, {}]", lambda: self.term(1))
            return f"member({self.variable(new=0.8)}, {items})"
        self.numbers.append(number := self.variable(new=0.95))
        return f"between({self.pick('01')}, 2, {number})"

    def evaluation(self):
        formula = self.formula()
        self.numbers.append(result := self.variable(new=0.85))
        return f"{result} is {formula}"

    def library(self):
        return self.pick(LIBRARY).format(self.variable(new=0), self.variable(new=0.8))

    def call(self):
        name, arity, _ = self.pick(self.callees)
        args = [self.variable(new=0.6) if self.chance(0.7) else self.term(new=0.6) for _ in range(arity)]
        if self.chance(0.8):
            return f"{name}({', '.join(args)})"
        given = self.rng.randrange(arity)
        closure = f"{name}({', '.join(args[:given])})" if given else name
        return f"call({closure}, {', '.join(args[given:])})"

    def copied(self, term):
        """A goal to run first, and the term to copy."""
        if not self.has_attributes:
            return "true", term
        self.variables.append(plain := f"V{len(self.variables)}")
        return f"copy_term_nat({term}, {plain})", plain

    def construct(self, depth, cuts):
        def branch():
            return self.pick(["true", "fail"]) if self.chance(0.15) else self.body(depth, cuts)

        def opaque():
            return self.body(depth)

        def condition():
            shape = self.pick(["{}", "{}, {}", "({} ; {})", "\\+ {}", "({} ; \\+ {}), {}"])
            return self.fill(shape, self.test) if self.chance(0.4) else opaque()

        match self.rng.randrange(13):
            case 0 | 1 | 2:
                return self.fill(self.pick(["({} ; {})", "({} ; {})", "({} ; {} ; {})"]), branch)
            case 3 | 4 | 5 | 6:
                arms = [
                    f"{condition()} {self.pick(['->', '->', '*->'])} {branch()}"
                    for _ in range(self.pick([1, 1, 2]))
                ]
                return f"({' ; '.join(arms + [branch()] * self.chance(0.85))})"
            case 7:
                return self.fill(self.pick(["\\+ ({})", "\\+ \\+ ({})", "forall(({}), ({}))"]), condition)
            case 8:
                return f"{self.pick(['once', 'ignore', 'call', 'call'])}(({opaque()}))"
            case 9:
                name = f"G{self.rng.randrange(10**6)}"
                return f"{name} = ({opaque()}), {name}"
            case 10:
                goal = opaque()
                copying, template = self.copied(self.term(1, new=0.05))
                tail = f", {self.term(0)}" * self.chance(0.2)
                return f"findall({template}, ({goal}, {copying}), {self.variable(new=0.85)}{tail})"
        goal = opaque()
        if self.chance(0.6):
            copying, ball = self.copied(self.term(1, new=0.05))
            goal += self.pick([", ({})", ", (true ; {})"]).format(f"{copying}, throw(ball({ball}))")
        # Nothing that the goal can bind: SWI-Prolog tries a catcher before it undoes those bindings.
        catcher = self.fill(self.pick(CATCHERS), self.pick([self.constant, *[self.new_variable] * 3]))
        return f"catch(({goal}), {catcher}, ({opaque()}))"

    def effect(self):
        fact = f"fact({self.term(1)}, {self.term(0, new=0.7)})"
        match self.rng.randrange(12):
            case 0 | 1:
                return f"{self.pick(['assertz', 'assertz', 'asserta'])}({fact})"
            case 2 | 3:
                return fact
            case 4 | 5:
                return self.pick(["retract({})"] * 3 + ["retractall({})", "clause({}, true)"]).format(fact)
            case 6:
                return f"b_setval(kept, {self.term(1)})"
            case 7:
                copying, value = self.copied(self.term(1))
                return f"({copying}, nb_setval(lasting, {value}))"
            case 8:  # SWI-Prolog gives the lasting term itself, and not a copy
                result = self.variable(new=0.8)
                return self.pick([f"b_getval(kept, {result})", f"lasting({result})"])
        return f"show({self.term(1, new=0)})"

    def constraint(self):
        pairs = [name for name, arity, level in self.callees if (arity, level) == (2, PURE)]
        match self.rng.randrange(9):
            case 0:
                return f"dif({self.variable()}, {self.term(1)})"
            case 1:
                return f"freeze({self.variable()}, {self.pick([self.test, self.unification, self.choice])()})"
            case 2:
                return f"on({self.variable()}, ({self.body(0)}))"
            case 3 | 4 if pairs:
                return f"ask({self.pick(pairs)}, {self.term(1)}, {self.variable(new=0.7)})"
            case 5:
                return f"find_chr_constraint(item({self.term(1, new=0.7)}))"
            case 6:
                return f"veto({self.constant()})"
        return f"item({self.term(1)})"
