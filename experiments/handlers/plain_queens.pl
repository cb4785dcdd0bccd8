% Counts the solutions of N queens, testing each queen as it is placed.

pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).

place([], Queens, Queens).
place(Rows, Placed, Queens) :-
    pick(Row, Rows, Rest),
    safe(Placed, Row, 1),
    place(Rest, [Row|Placed], Queens).

safe([], _, _).
safe([Other|Others], Row, Distance) :-
    Other =\= Row + Distance,
    Other =\= Row - Distance,
    Next is Distance + 1,
    safe(Others, Row, Next).

main(N, Count) :- numlist(1, N, Rows), findall(Queens, place(Rows, [], Queens), All), length(All, Count).
