% A limit on firings: a handler that has one is compiled with a counter at the start of each body.

:- module(hybrid_firings, [with_firing_limit/2, reset_firings/0, limit_was_passed/0]).

:- meta_predicate with_firing_limit(+, 0).
:- dynamic limit/1.

%!  with_firing_limit(+Limit, :Load) is det.
%
%   Limit is an integer, or null for none.

with_firing_limit(null, Load) :- !, call(Load).
with_firing_limit(Limit, Load) :-
    setup_call_cleanup(assertz(limit(Limit)), Load, retractall(limit(_))).

:- multifile chr:preprocess/2.

chr:preprocess(Terms, Counted) :-
    limit(Limit),
    maplist(counted(hybrid_firings:fire(Limit)), Terms, Counted).

counted(Count, @(Name, Rule), @(Name, Counted)) :- !, counted(Count, Rule, Counted).
counted(Count, pragma(Rule, Pragmas), pragma(Counted, Pragmas)) :- !, counted(Count, Rule, Counted).
counted(Count, Rule, Counted) :-
    Rule =.. [Arrow, Heads, Right],
    memberchk(Arrow, [<=>, ==>]),
    !,
    ( nonvar(Right), Right = '|'(Guard, Body) -> New = '|'(Guard, (Count, Body)) ; New = (Count, Right) ),
    Counted =.. [Arrow, Heads, New].
counted(_, Declaration, Declaration).

fire(Limit) :-
    flag('$hybrid_firings', Earlier, Earlier + 1),
    ( Earlier < Limit -> true ; set_flag('$hybrid_passed_limit', 1), throw(firing_limit) ).

reset_firings :-
    set_flag('$hybrid_firings', 0),
    set_flag('$hybrid_passed_limit', 0).

% The handler may have caught the ball.
limit_was_passed :- get_flag('$hybrid_passed_limit', 1).
