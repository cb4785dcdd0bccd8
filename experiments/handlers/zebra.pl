% Searches the whole zebra puzzle N times. Gives who owns the zebra, and how many solutions were found.
% A house is house(Colour, Nationality, Pet, Drink, Cigarettes).

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

left_of(Left, Right, [Left, Right|_]).
left_of(Left, Right, [_|Houses]) :- left_of(Left, Right, Houses).

beside(A, B, Houses) :- left_of(A, B, Houses).
beside(A, B, Houses) :- left_of(B, A, Houses).

owner(Owner) :-
    Houses = [_, _, _, _, _],
    among(house(red, english, _, _, _), Houses),
    among(house(_, spanish, dog, _, _), Houses),
    among(house(green, _, _, coffee, _), Houses),
    among(house(_, ukrainian, _, tea, _), Houses),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Houses),
    among(house(_, _, snails, _, old_gold), Houses),
    among(house(yellow, _, _, _, kools), Houses),
    Houses = [house(_, norwegian, _, _, _), _, house(_, _, _, milk, _), _, _],
    beside(house(_, _, _, _, chesterfield), house(_, _, fox, _, _), Houses),
    beside(house(_, _, _, _, kools), house(_, _, horse, _, _), Houses),
    among(house(_, _, _, orange_juice, lucky_strike), Houses),
    among(house(_, japanese, _, _, parliament), Houses),
    beside(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Houses),
    among(house(_, Owner, zebra, _, _), Houses).

main(N, Owner-Count) :-
    findall(Each, (between(1, N, _), owner(Each)), Owners),
    sort(Owners, [Owner]),
    length(Owners, Count).
