% Goals that wait. '$suspend'(Goal) calls Goal again once one of its variables is bound.

dif(X, Y) :-
    (   ?=(X, Y)
    ->  X \== Y
    ;   '$suspend'(dif(X, Y))
    ).

freeze(Variable, Goal) :-
    when(nonvar(Variable), Goal).

when(Condition, Goal) :-
    (   '$is_met'(Condition)
    ->  call(Goal)
    ;   '$suspend'(when(Condition, Goal))
    ).

'$is_met'(Condition) :- var(Condition), !, throw(error(instantiation_error, _)).
'$is_met'(nonvar(X)) :- !, nonvar(X).
'$is_met'(ground(X)) :- !, ground(X).
'$is_met'(?=(X, Y)) :- !, ?=(X, Y).
'$is_met'((First, Second)) :- !, '$is_met'(First), '$is_met'(Second).
'$is_met'((First ; Second)) :- !, ( '$is_met'(First) ; '$is_met'(Second) ).
'$is_met'(Condition) :- throw(error(domain_error(when_condition, Condition), _)).
