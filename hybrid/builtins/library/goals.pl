% Goals that run other goals, and a few that are shortest as clauses.

with_output_to(Sink, Goal) :- ( '$begin_capture'(Sink, End), call(Goal) -> '$end_capture'(Sink, End) ; fail ).

'$output_of'(Goal, '$text'(Text)) :- with_output_to(string(Text), Goal).

% The handler's portray/1 is offered each subterm, outermost first, but no tail of a list.
'$portrayed'(Term, Text) :- '$portray_parts'(Term, Parts), '$join_portrayed'(Parts, Text).

'$portray_parts'(Term, Parts) :-
    (   var(Term) -> Parts = Term
    ;   '$output_of'(\+ \+ portray(Term), Parts) -> true
    ;   is_list(Term) -> maplist('$portray_parts', Term, Parts)
    ;   Term =.. [Name|Arguments], maplist('$portray_parts', Arguments, Inner), Parts =.. [Name|Inner]
    ).

on_exception(Ball, Goal, Recovery) :- catch(Goal, Ball, Recovery).

raise_exception(Ball) :- throw(Ball).

current_predicate(Name, Head) :-
    ( nonvar(Head) -> strip_module(Head, _, Plain) ; Plain = Head ),
    current_predicate(Name/Arity),
    functor(Plain, Name, Arity).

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

nb_current(Name, Value) :- '$global_names'(Names), member(Name, Names), nb_getval(Name, Value).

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
    ( var(Body) -> must_be(nonvar, Body) ; true ),
    '$must_be_tokens'(Tokens),
    '$must_be_tokens'(Rest),
    (   callable(Body), \+ '$grammar_construct'(Body)
    ->  call(Body, Tokens, Rest)
    ;   '$grammar_goal'(Body, Tokens, Rest, Goal),
        call(Goal)
    ).

'$grammar_construct'(Body) :-
    functor(Body, Name, _),
    memberchk(Name, [',', ;, '|', ->, *->, \+, !, {}, '[|]', :, call]).

'$must_be_tokens'(Tokens) :- ( ( var(Tokens) ; Tokens == [] ; Tokens = [_|_] ) -> true ; type_error(list, Tokens) ).
