# A handler that uses much of the language,
# to be ported.

from hybrid import String
from hybrid.rules import Rules, either, if_, not_, prolog, quote, term, variables

rules = Rules()
A, B, C, High, K, Keys, Low, N, New, None_ = variables("A B C High K Keys Low N New None")
Ns, Pairs, Q, Rules_, S, S1, S2, S3 = variables("Ns Pairs Q Rules S S1 S2 S3")
Squares, Sum, T, True_, U, Unused, V, X, Xs = variables("Squares Sum T True U Unused V X Xs")
Y, _, _Other, _any = variables("Y _ _Other _any")

sign = rules.predicate("sign", 2)
squares = rules.predicate("squares", 2)
keys = rules.predicate("keys", 2)
either_ = rules.predicate("either", 1)
each = rules.predicate("each", 1)
greeting = rules.predicate("greeting", 2)
name = rules.predicate("name", 2)

rules.module("everything", exports=[term("op", 700, "xfx", "in_range"), "in_range/2", "paint/1"])
rules.directive(prolog.use_module(term("library", "lists"), [term("/", "member", 2)]))
rules.directive(prolog.op(200, "xfy", ["and", "or"]))
rules.option("debug", "on")
rules.type("colour", "red", "green", term("mix", "colour", "colour"))
rules.type(term("list", T), [], [T, *quote(term("list", T))])
rules.directive(prolog.chr_type(term("==", "size", "int")))
rules.directive(prolog.dynamic(term("/", "seen", 1)))

paint = rules.constraint("paint", "?colour")
# before its declaration
rules.rule("early", remove=paint(term("mix", C, C)), then=paint(C))
total = rules.constraint("total", term("+", term("list", "int")), "-")
in_range = rules.constraint("in_range", 2)
odd_name = rules.constraint("odd name", 1)
class_1 = rules.constraint("class", 1)
class_2 = rules.constraint("class", 2)
rules_ = rules.constraint("rules", 2)
time = rules.constraint("time", 1)
go = rules.constraint("go", 0)
pair = rules.constraint("pair", 2)
pick = rules.constraint("pick", 1)

# Sums a list.
rules.rule(remove=total([], Sum), then=Sum == 0)
rules.rule(remove=total([None_, *True_], Sum), then=[total(True_, Rules_), Sum == None_ + Rules_])
rules.rule(
    'it\'s "odd"',
    remove=odd_name(X),
    then=[X == 'a\nb\\"""', Y == String("text"), class_2(Y, 97)],
)
rules.rule(keep=[class_1(X).passive(), class_2(X, _)], then=pair(X, quote(X - 1)))
rules.rule(
    keep=go().passive(),
    remove=time(T),
    when=T > 0,
    then=[U == T - 1, time(U), rules_(quote(T + 1), ["a", *quote("b")])],
)
rules.rule(keep=[rules_(A, _), go()], then=pair(A, term("{}", A)))
rules.rule(
    remove=in_range(X, quote(Low - High)),
    when=prolog.number(X),
    then=if_(
        X < Low,
        then=pair(X, "below"),
        else_=if_(
            prolog.same_number(X, Low),
            else_=if_(
                not_(X <= High),
                then=pair(X, "above"),
                else_=[
                    Q == prolog.quotient(-7, 2) + term("div", -7, 2) + term("**", 2, -1) + prolog.max(X, 1) % 3 - -X,
                    pair(X, Q),
                ],
            ),
        ),
    ),
)
rules.rule(
    remove=pick(X),
    then=[
        either(
            X == term("and", "a", term("or", "b", "c")),
            term("*->", prolog.member(X, [1, 2.5, -3]), prolog.true()),
            X == Unused,
        ),
        X != 1,
    ],
)
rules.rule(keep=pair(X, Y), remove=pair(X, Y))

rules.clause(sign(N, "negative"), N < 0, prolog.cut())
rules.clause(squares(Ns, Squares), prolog.findall(S, [prolog.member(N, Ns), S == N * N], Squares))
rules.clause(sign(_any, _Other), _Other == "other")
rules.clause(
    keys(Pairs, Keys),
    prolog.setof(K, term("^", V, prolog.member(quote(K - V), Pairs)), Keys),
)
rules.clause(
    either_(X),
    either(X == term("f", A), X == term("g", A)),
    not_(prolog.unify(X, term("f", B, _))),
    not_(prolog.unify(X, term("g", B, 1))),
    prolog.var(New),
    New == 1,
)
rules.clause(each(Xs), prolog.forall(prolog.member(X, Xs), X == term("f", Y)), Y == 1)
rules.clause(greeting(S1, S2), S1 == ["hello", *S3], name(S3, S2))
rules.clause(name(S1, S2), S1 == ["world", *S2])

rules.directive(prolog.initialization(prolog.assertz(term("seen", "start"))))

handler = rules.handler()

# The end.
