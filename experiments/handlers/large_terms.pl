% list/2 and tree/2 build two terms that hold the numbers 1 to N, unify them, and sum one.

list(N, Sum) :- head_first(N, A), tail_first(N, B), A = B, sum_items(A, 0, Sum).

head_first(0, []) :- !.
head_first(N, [N|Tail]) :- M is N - 1, head_first(M, Tail).

tail_first(0, []) :- !.
tail_first(N, List) :- M is N - 1, tail_first(M, Tail), List = [N|Tail].

sum_items([], Sum, Sum).
sum_items([X|Xs], Sum0, Sum) :- Sum1 is Sum0 + X, sum_items(Xs, Sum1, Sum).

tree(N, Sum) :- balanced(1, N, A), balanced(1, N, B), A = B, sum_nodes(A, Sum).

balanced(Low, High, leaf) :- Low > High, !.
balanced(Low, High, Tree) :-
    Middle is (Low + High) // 2,
    Below is Middle - 1,
    Above is Middle + 1,
    balanced(Low, Below, Left),
    balanced(Above, High, Right),
    Tree = node(Left, Middle, Right).

sum_nodes(leaf, 0).
sum_nodes(node(Left, X, Right), Sum) :- sum_nodes(Left, A), sum_nodes(Right, B), Sum is A + X + B.

% Makes N calls, and needs nothing of a call once the next has begun.
recursion(N, Sum) :- add_down(N, 0, Sum).

add_down(0, Sum, Sum) :- !.
add_down(N, Sum0, Sum) :- Sum1 is Sum0 + N, M is N - 1, add_down(M, Sum1, Sum).
