% Goals applied to the items of lists. Each loop has a list first, so that it leaves no choice point.

maplist(Goal, As) :- '$map'(As, Goal).
'$map'([], _).
'$map'([A|As], Goal) :- call(Goal, A), '$map'(As, Goal).

maplist(Goal, As, Bs) :- '$map'(As, Bs, Goal).
'$map'([], [], _).
'$map'([A|As], [B|Bs], Goal) :- call(Goal, A, B), '$map'(As, Bs, Goal).

maplist(Goal, As, Bs, Cs) :- '$map'(As, Bs, Cs, Goal).
'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], Goal) :-
    call(Goal, A, B, C),
    '$map'(As, Bs, Cs, Goal).

maplist(Goal, As, Bs, Cs, Ds) :- '$map'(As, Bs, Cs, Ds, Goal).
'$map'([], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D),
    '$map'(As, Bs, Cs, Ds, Goal).

maplist(Goal, As, Bs, Cs, Ds, Es) :- '$map'(As, Bs, Cs, Ds, Es, Goal).
'$map'([], [], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E),
    '$map'(As, Bs, Cs, Ds, Es, Goal).

maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :- '$map'(As, Bs, Cs, Ds, Es, Fs, Goal).
'$map'([], [], [], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F),
    '$map'(As, Bs, Cs, Ds, Es, Fs, Goal).

foldl(Goal, As, Start, End) :- '$fold'(As, Goal, Start, End).
'$fold'([], _, End, End).
'$fold'([A|As], Goal, Start, End) :-
    call(Goal, A, Start, Next),
    '$fold'(As, Goal, Next, End).

foldl(Goal, As, Bs, Start, End) :- '$fold'(As, Bs, Goal, Start, End).
'$fold'([], [], _, End, End).
'$fold'([A|As], [B|Bs], Goal, Start, End) :-
    call(Goal, A, B, Start, Next),
    '$fold'(As, Bs, Goal, Next, End).

foldl(Goal, As, Bs, Cs, Start, End) :- '$fold'(As, Bs, Cs, Goal, Start, End).
'$fold'([], [], [], _, End, End).
'$fold'([A|As], [B|Bs], [C|Cs], Goal, Start, End) :-
    call(Goal, A, B, C, Start, Next),
    '$fold'(As, Bs, Cs, Goal, Next, End).

foldl(Goal, As, Bs, Cs, Ds, Start, End) :- '$fold'(As, Bs, Cs, Ds, Goal, Start, End).
'$fold'([], [], [], [], _, End, End).
'$fold'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Start, End) :-
    call(Goal, A, B, C, D, Start, Next),
    '$fold'(As, Bs, Cs, Ds, Goal, Next, End).

scanl(Goal, Items, Start, [Start|States]) :- '$scan'(Items, States, Goal, Start).
'$scan'([], [], _, _).
'$scan'([Item|Items], [Next|States], Goal, State) :- call(Goal, Item, State, Next), '$scan'(Items, States, Goal, Next).

include(Test, Items, Passed) :- '$include'(Items, Test, Passed).
'$include'([], _, []).
'$include'([Item|Items], Test, Passed) :-
    ( call(Test, Item) -> Passed = [Item|More], '$include'(Items, Test, More) ; '$include'(Items, Test, Passed) ).

exclude(Test, Items, Failed) :- '$exclude'(Items, Test, Failed).
'$exclude'([], _, []).
'$exclude'([Item|Items], Test, Failed) :-
    ( call(Test, Item) -> '$exclude'(Items, Test, Failed) ; Failed = [Item|More], '$exclude'(Items, Test, More) ).

partition(Test, Items, Passed, Failed) :- '$partition'(Items, Test, Passed, Failed).
'$partition'([], _, [], []).
'$partition'([Item|Items], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|More], '$partition'(Items, Test, More, Failed)
    ;   Failed = [Item|More], '$partition'(Items, Test, Passed, More)
    ).

partition(Compare, Items, Less, Equal, Greater) :-
    maplist(Compare, Items, Orders),
    must_be(list(oneof([<, =, >])), Orders),
    '$having'(Orders, Items, <, Less),
    '$having'(Orders, Items, =, Equal),
    '$having'(Orders, Items, >, Greater).
'$having'([], [], _, []).
'$having'([Order|Orders], [Item|Items], Wanted, Found) :-
    ( Order == Wanted -> Found = [Item|More] ; Found = More ),
    '$having'(Orders, Items, Wanted, More).

convlist(Goal, Items, Results) :- '$convert'(Items, Goal, Results).
'$convert'([], _, []).
'$convert'([Item|Items], Goal, Results) :-
    ( call(Goal, Item, Result) -> Results = [Result|More] ; Results = More ),
    '$convert'(Items, Goal, More).

checklist(Goal, Items) :- maplist(Goal, Items).
sublist(Test, Items, Passed) :- include(Test, Items, Passed).

apply(Goal, Arguments) :- Call =.. [call, Goal|Arguments], call(Call).

% A merge sort. Of two items that compare as `=`, the earlier one stays.
predsort(Compare, Items, Sorted) :-
    length(Items, Length), '$sort_by'(Length, Items, _, Compare, Result), !, Sorted = Result.
% Sorts so many items at the front, and leaves the rest.
'$sort_by'(0, Rest, Rest, _, []) :- !.
'$sort_by'(1, [Item|Rest], Rest, _, [Item]) :- !.
'$sort_by'(Length, Items, Rest, Compare, Sorted) :-
    Half is Length // 2,
    Others is Length - Half,
    '$sort_by'(Half, Items, Back, Compare, Left),
    '$sort_by'(Others, Back, Rest, Compare, Right),
    '$merge_by'(Left, Right, Compare, Sorted).
'$merge_by'([], Right, _, Right).
'$merge_by'([A|As], Right, Compare, Merged) :- '$merge_into'(Right, A, As, Compare, Merged).
'$merge_into'([], A, As, _, [A|As]).
'$merge_into'([B|Bs], A, As, Compare, Merged) :-
    call(Compare, Order, A, B),
    (   Order = (<) -> Merged = [A|More], '$merge_by'(As, [B|Bs], Compare, More)
    ;   Order = (>) -> Merged = [B|More], '$merge_into'(Bs, A, As, Compare, More)
    ;   Order = (=), Merged = [A|More], '$merge_by'(As, Bs, Compare, More)
    ).
