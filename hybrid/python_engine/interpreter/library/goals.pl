% Goals that run other goals, and a few that are shortest as clauses.

with_output_to(Sink, Goal) :- ( '$begin_capture'(Sink, End), call(Goal) -> '$end_capture'(Sink, End) ; fail ).

assertion(Goal) :-
    (   \+ \+ catch(Goal, Ball, throw(error(assertion_error(Ball, user:Goal), _)))
    ->  true
    ;   throw(error(assertion_error(fail, user:Goal), _))
    ).

time(Goal) :- Start is cputime, ( call(Goal) *-> '$report_time'(Start) ; '$report_time'(Start), fail ).

statistics :- '$report_time'(0).

'$report_time'(Start) :- format(user_error, '~N% ~3f seconds of CPU time~n', [cputime - Start]).

debug(Topic, Format, Arguments) :-
    ( debugging(Topic) -> format(user_error, '~N% ~@~n', [format(Format, Arguments)]) ; true ).

flag(Key, Old, New) :- get_flag(Key, Old), set_flag(Key, New).

randset(Count, Highest, Set) :- randseq(Count, Highest, Numbers), sort(Numbers, Set).

listing([]) :- !.
listing([First|Rest]) :- !, listing(First), listing(Rest).
listing(Wanted) :-
    ( atom(Wanted) -> Name = Wanted ; Wanted = Name/Arity ),
    forall(current_predicate(Name/Arity), '$list_predicate'(Name, Arity)).

'$list_predicate'(Name, Arity) :-
    functor(Head, Name, Arity),
    ( '$is_dynamic'(Name, Arity) -> format(':- dynamic ~q.~n~n', [Name/Arity]) ; true ),
    forall(clause(Head, Body), portray_clause((Head :- Body))),
    nl.

phrase(Body, Tokens) :- phrase(Body, Tokens, []).

phrase(Body, Tokens, Rest) :-
    must_be(nonvar, Body),
    '$must_be_tokens'(Tokens),
    '$must_be_tokens'(Rest),
    '$grammar_goal'(Body, Tokens, Rest, Goal),
    call(Goal).

'$must_be_tokens'(Tokens) :- ( \+ Tokens = [], \+ Tokens = [_|_] -> type_error(list, Tokens) ; true ).
