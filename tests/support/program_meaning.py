"""What a Program says, without what porting may change: positions, variable names and equivalent goals."""

from hybrid.language.terms import Term, Var, conjunction, conjuncts
from hybrid.language.writer import write_canonical

MIRRORED = {">": "<", ">=": "=<"}
GOAL_ARGUMENTS = {("findall", 3): [1], ("setof", 3): [1], ("bagof", 3): [1], ("^", 2): [1], (":", 2): [1]}
GOAL_ARGUMENTS |= {(name, 1): [0] for name in ("\\+", "once", "ignore", "call")}
GOAL_ARGUMENTS |= {(name, 2): [0, 1] for name in ("*->", "forall")} | {("catch", 3): [0, 2]}


def plain_body(body):
    return conjunction(map(plain_goal, conjuncts(body)))


def plain_goal(goal):
    if type(goal) is not Term:
        return goal
    name, args = goal.name, goal.args
    if name == "call" and len(args) == 1 and isinstance(args[0], Var):
        return args[0]
    if len(args) == 2:
        if name in MIRRORED:
            return Term(MIRRORED[name], *reversed(args))
        if name in ("=:=", "=\\=") and type(args[0]) in (int, float) and type(args[1]) is Term:
            return Term(name, *reversed(args))
        if name == "->":
            return Term("if", *map(plain_body, args), "fail")
        if name in (";", "|"):
            if type(args[0]) is Term and args[0].name == "->" and len(args[0].args) == 2:
                return Term("if", *map(plain_body, (*args[0].args, args[1])))
            return Term(";", *map(plain_body, args))
    places = GOAL_ARGUMENTS.get((name, len(args)), [])
    return Term(name, *(plain_body(arg) if at in places else arg for at, arg in enumerate(args)))


def meaning(program):
    rules = [
        [
            rule.name or [],
            [[Term(head.name, *head.args), int(head.removed), int(head.passive)] for head in rule.heads],
            plain_body(rule.guard),
            plain_body(rule.body),
            list(rule.pragmas),
        ]
        for rule in program.rules
    ]
    clauses = [[clause.head, plain_body(clause.body)] for clause in program.clauses]
    return {
        "constraints": [
            (each.name, each.arity, write_canonical(list(each.annotations))) for each in program.constraints
        ],
        "rules": [write_canonical(each) for each in rules],
        "clauses": [write_canonical(each) for each in clauses],
        "startup": [write_canonical(plain_body(each.goal)) for each in program.startup],
        "module": (program.module, program.exports, program.options, program.dynamic, program.double_quotes),
        "operators": sorted(program.operators.all()),
    }
