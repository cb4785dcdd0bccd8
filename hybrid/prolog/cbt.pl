% Chronological backtracking over the rules of bool.chr: the baseline.
%
%     ?- cbt(2, [[1,2], [-1,-2]], Status, Steps, Values).
%     Status = sat, Steps = 0, Values = [0, 1].

:- module(cbt, [cbt/5, cbt/6]).
:- set_prolog_flag(optimise, true).
:- set_prolog_flag(generate_debug_info, false).
:- use_module(library(apply)).
:- use_module(library(time)).
:- use_module('bool.chr').

%!  cbt(+VariableCount, +Clauses, -Status, -Steps, -Values) is det.
%!  cbt(+VariableCount, +Clauses, +Seconds, -Status, -Steps, -Values) is det.
%
%   Clauses are lists of DIMACS literals. Status is sat, unsat or timeout, and Values is
%   the first model, or []. A step is one assignment that the search undoes.

cbt(VariableCount, Clauses, Status, Steps, Values) :-
    cbt(VariableCount, Clauses, none, Status, Steps, Values).

cbt(VariableCount, Clauses, Seconds, Status, Steps, Values) :-
    Counter = steps(0),
    catch(( within(Seconds, search(VariableCount, Clauses, Counter, Model))
          ->  Status-Values = sat-Model
          ;   Status-Values = unsat-[]
          ),
          time_limit_exceeded,
          Status-Values = timeout-[]),
    arg(1, Counter, Steps).

within(none, Goal) :- !, call(Goal).
within(Seconds, Goal) :- call_with_time_limit(Seconds, Goal).

search(VariableCount, Clauses, Counter, Values) :-
    length(Values, VariableCount),
    Variables =.. [variables|Values],
    functor(Negations, negations, VariableCount),
    maplist(post_clause(Variables, Negations), Clauses),
    label(Values, Counter).

post_clause(Variables, Negations, Clause) :-
    maplist(literal(Variables, Negations), Clause, [First|Rest]),
    or_chain(Rest, First).

% An argument of Negations is unbound until its neg/2 is posted, and then tied(Negation).
literal(Variables, _, Literal, Variable) :-
    Literal > 0,
    !,
    arg(Literal, Variables, Variable).
literal(Variables, Negations, Literal, Negation) :-
    Index is -Literal,
    arg(Index, Negations, Tie),
    (   nonvar(Tie)
    ->  Tie = tied(Negation)
    ;   Tie = tied(Negation),
        arg(Index, Variables, Variable),
        neg(Variable, Negation)
    ).

or_chain([], 1).
or_chain([Next|Rest], Left) :-
    (   Rest == []
    ->  or(Left, Next, 1)
    ;   or(Left, Next, Either),
        or_chain(Rest, Either)
    ).

label([], _).
label([Variable|Rest], Counter) :-
    (   nonvar(Variable)
    ->  true
    ;   assign(Variable, Counter)
    ),
    label(Rest, Counter).

assign(0, _).
assign(Variable, Counter) :- count_step(Counter), Variable = 1.
assign(_, Counter) :- count_step(Counter), fail.

count_step(Counter) :-
    arg(1, Counter, Steps0),
    Steps is Steps0 + 1,
    nb_setarg(1, Counter, Steps).
