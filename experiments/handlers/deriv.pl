% For each K up to N, derives (x + K) * (x^3 - K * x) three times. Gives the sum of the values at x = 2.

d(U + V, X, DU + DV) :- !, d(U, X, DU), d(V, X, DV).
d(U - V, X, DU - DV) :- !, d(U, X, DU), d(V, X, DV).
d(U * V, X, DU * V + U * DV) :- !, d(U, X, DU), d(V, X, DV).
d(U ^ N, X, N * U ^ M * DU) :- !, M is N - 1, d(U, X, DU).
d(X, X, 1) :- !.
d(_, _, 0).

value(U + V, X, Value) :- !, value(U, X, A), value(V, X, B), Value is A + B.
value(U - V, X, Value) :- !, value(U, X, A), value(V, X, B), Value is A - B.
value(U * V, X, Value) :- !, value(U, X, A), value(V, X, B), Value is A * B.
value(U ^ N, X, Value) :- !, value(U, X, A), Value is A ^ N.
value(x, X, X) :- !.
value(Number, _, Number).

rounds(0, Sum, Sum) :- !.
rounds(K, Sum0, Sum) :-
    d((x + K) * (x ^ 3 - K * x), x, First),
    d(First, x, Second),
    d(Second, x, Third),
    value(Third, 2, Value),
    Sum1 is Sum0 + Value,
    Next is K - 1,
    rounds(Next, Sum1, Sum).

main(N, Sum) :- rounds(N, 0, Sum).
