% Collecting, counting and limiting the solutions of a goal.

bagof(Template, Quantified, Bag) :-
    '$free_variables'(Template, Quantified, Goal, Witness),
    (   Witness == v
    ->  findall(Template, Goal, [First|Rest]),
        Bag = [First|Rest]
    ;   findall(Witness-Template, Goal, Pairs),
        '$align_witnesses'(Pairs),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Witness-Bag, Groups)
    ).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

aggregate_all(Template, Quantified, Result) :-
    '$aggregated'(Template, Item),
    '$free_variables'([], Quantified, Goal, _),
    findall(Item, Goal, Items),
    '$aggregate'(Template, Items, Result).

aggregate_all(Template, Discriminator, Goal, Result) :-
    '$aggregated'(Template, Item),
    findall(Discriminator-Item, Goal, Found),
    sort(Found, Pairs),
    pairs_values(Pairs, Items),
    '$aggregate'(Template, Items, Result).

aggregate(Template, Goal, Result) :-
    '$aggregated'(Template, Item),
    bagof(Item, Goal, Items),
    '$aggregate'(Template, Items, Result).

aggregate(Template, Discriminator, Goal, Result) :-
    '$aggregated'(Template, Item),
    setof(Discriminator-Item, Goal, Pairs),
    pairs_values(Pairs, Items),
    '$aggregate'(Template, Items, Result).

% What each solution contributes. A template such as r(count, sum(X)) holds several others.
'$aggregated'(Template, Item) :-
    must_be(nonvar, Template),
    (   '$contribution'(Template, Item)
    ->  true
    ;   compound(Template)
    ->  Template =.. [_|Parts],
        maplist('$aggregated', Parts, Item)
    ;   domain_error(aggregate_template, Template)
    ).

'$contribution'(count, 1).
'$contribution'(count(_), 1).
'$contribution'(sum(Item), Item).
'$contribution'(bag(Item), Item).
'$contribution'(set(Item), Item).
'$contribution'(max(Item), Item).
'$contribution'(min(Item), Item).
'$contribution'(max(Item, Witness), Item-Witness).
'$contribution'(min(Item, Witness), Item-Witness).

'$aggregate'(count, Items, Count) :- !, length(Items, Count).
'$aggregate'(count(_), Items, Count) :- !, length(Items, Count).
'$aggregate'(sum(_), Items, Sum) :- !, sum_list(Items, Sum).
'$aggregate'(bag(_), Items, Bag) :- !, Bag = Items.
'$aggregate'(set(_), Items, Set) :- !, sort(Items, Set).
'$aggregate'(max(_), Items, Max) :- !, max_list(Items, Found), Max is Found.
'$aggregate'(min(_), Items, Min) :- !, min_list(Items, Found), Min is Found.
'$aggregate'(max(_, _), Pairs, Max) :- !, '$first_by'(@>=, Pairs, Item-Witness), Max = max(Item, Witness).
'$aggregate'(min(_, _), Pairs, Min) :- !, '$first_by'(@=<, Pairs, Item-Witness), Min = min(Item, Witness).
'$aggregate'(Template, Rows, Result) :-
    Template =.. [Name|Parts],
    '$aggregate_columns'(Parts, 1, Rows, Results),
    Result =.. [Name|Results].

'$first_by'(Order, Pairs, First) :-
    pairs_keys(Pairs, Keys),
    must_be(list(number), Keys),
    sort(1, Order, Pairs, [First|_]).

'$aggregate_columns'([], _, _, []).
'$aggregate_columns'([Part|Parts], Column, Rows, [Result|Results]) :-
    findall(Item, ( member(Row, Rows), nth1(Column, Row, Item) ), Items),
    '$aggregate'(Part, Items, Result),
    succ(Column, Next),
    '$aggregate_columns'(Parts, Next, Rows, Results).

% The variables that only Goal has are shared by all its instances.
foreach(Generator, Goal) :-
    '$free_variables'(Generator, Goal, _, Shared),
    findall(Shared-Goal, Generator, Instances),
    '$call_each'(Instances, Shared).

'$call_each'([], _).
'$call_each'([Shared-Goal|Instances], Shared) :- call(Goal), '$call_each'(Instances, Shared).

call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  '$numbered'(Goal, Nth)
    ;   must_be(integer, Nth),
        ( Nth < 1 -> domain_error(not_less_than_one, Nth) ; '$numbered'(Goal, Nth) -> true )
    ).

'$numbered'(Goal, Number) :- '$new_counter'(Counter), call(Goal), '$count'(Counter, Number).

limit(Most, Goal) :- Most == infinite, !, call(Goal).
limit(Most, Goal) :- Most > 0, '$numbered'(Goal, Number), ( Number >= Most -> ! ; true ).

offset(Skipped, Goal) :- must_be(nonneg, Skipped), '$numbered'(Goal, Number), Number > Skipped.

distinct(Goal) :- distinct(Goal, Goal).

distinct(Witness, Goal) :- '$new_filter'(Seen), call(Goal), '$is_new'(Seen, Witness).

order_by(Orders, Goal) :-
    findall(Orders-Goal, Goal, Found),
    '$ordered'(Orders, [1], Found, Sorted),
    member(Orders-Goal, Sorted).

% Stable sorts, from the last order to the first. Path leads to the part of the list that is left.
'$ordered'([], _, Found, Found).
'$ordered'([Order|Orders], Path, Found, Sorted) :-
    append(Path, [2], Later),
    '$ordered'(Orders, Later, Found, Partly),
    ( Order = asc(_) -> Direction = (@=<) ; Order = desc(_) -> Direction = (@>=) ; domain_error(order_specifier, Order) ),
    append(Path, [1], Key),
    sort(Key, Direction, Partly, Sorted).

findnsols(Size, Template, Goal, Items) :- findnsols(Size, Template, Goal, Items, []).

findnsols(Size, _, _, Items, Tail) :- must_be(nonneg, Size), Size =:= 0, !, Items = Tail.
findnsols(Size, Template, Goal, Items, Tail) :-
    '$new_bag'(Bag),
    '$new_counter'(Chunks),
    copy_term(Template-Goal, Item-Copy),
    (   call(Copy),
        '$add_to_bag'(Bag, Item, Size),
        '$count'(Chunks, _),
        '$empty_bag'(Bag, Items, Tail)
    ;   '$empty_bag'(Bag, Rest, Tail),
        ( Rest \== Tail -> true ; '$count'(Chunks, 1) ),
        Items = Rest
    ).
