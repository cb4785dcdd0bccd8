% Reverses a list of 30 numbers naively, N times. Gives the sum of the first items.

concatenate([], Ys, Ys).
concatenate([X|Xs], Ys, [X|Zs]) :- concatenate(Xs, Ys, Zs).

nrev([], []).
nrev([X|Xs], Reversed) :- nrev(Xs, Rest), concatenate(Rest, [X], Reversed).

rounds(0, _, Sum, Sum) :- !.
rounds(N, List, Sum0, Sum) :-
    nrev(List, Reversed),
    Reversed = [First|_],
    Sum1 is Sum0 + First,
    M is N - 1,
    rounds(M, Reversed, Sum1, Sum).

main(N, Sum) :- numlist(1, 30, List), rounds(N, List, 0, Sum).
