% The goal runs once, so that the cleanup need not wait for its other answers.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    (   catch(Goal, Ball, (ignore(Cleanup), throw(Ball)))
    ->  ignore(Cleanup)
    ;   ignore(Cleanup),
        fail
    ).

call_cleanup(Goal, Cleanup) :-
    setup_call_cleanup(true, Goal, Cleanup).
