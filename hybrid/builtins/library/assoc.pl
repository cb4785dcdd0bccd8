% Association lists. The trees themselves are in builtins/assoc.py.

empty_assoc(t).

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    ( '$sorted_pairs_to_assoc'(Sorted, Tree) -> Assoc = Tree ; domain_error(unique_key_pairs, Pairs) ).

ord_list_to_assoc(Pairs, Assoc) :-
    ( '$sorted_pairs_to_assoc'(Pairs, Tree) -> Assoc = Tree ; domain_error(key_ordered_pairs, Pairs) ).

assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).

assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).

gen_assoc(Key, Assoc, Value) :- assoc_to_list(Assoc, Pairs), member(Key-Value, Pairs).

get_assoc(Key, Assoc, Value, Changed, New) :- get_assoc(Key, Assoc, Value), put_assoc(Key, Assoc, New, Changed).

del_min_assoc(Assoc, Key, Value, Rest) :- min_assoc(Assoc, Key, Value), del_assoc(Key, Assoc, _, Rest).

del_max_assoc(Assoc, Key, Value, Rest) :- max_assoc(Assoc, Key, Value), del_assoc(Key, Assoc, _, Rest).

map_assoc(Goal, Assoc) :- assoc_to_values(Assoc, Values), maplist(Goal, Values).

map_assoc(Goal, Assoc, Mapped) :-
    '$same_keys'(Assoc, Mapped),
    assoc_to_values(Assoc, Values),
    assoc_to_values(Mapped, Results),
    maplist(Goal, Values, Results).

'$same_keys'(t, t).
'$same_keys'(t(Key, _, Balance, Left, Right), t(Key, _, Balance, OtherLeft, OtherRight)) :-
    '$same_keys'(Left, OtherLeft),
    '$same_keys'(Right, OtherRight).
