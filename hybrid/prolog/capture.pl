% Collecting what a goal prints: its output, and its warnings and errors.

:- module(hybrid_capture, [capture/3, message_text/2]).
:- use_module(library(memfile)).

:- meta_predicate capture(0, -, -).

%!  capture(:Goal, -Output, -Messages) is semidet.
%
%   Messages are terms message(Kind, Term, Text), where Kind is warning or error.

capture(Goal, Output, Messages) :-
    % Not clauses, which would be rolled back with the goal's own.
    nb_setval('$hybrid_messages', []),
    stream_text(user_error, stream_text(user_output, to_user_output(Goal), Output), Printed),
    nb_getval('$hybrid_messages', Newest),
    nb_delete('$hybrid_messages'),
    reverse(Newest, Reported),
    printed_messages(Printed, Unreported),
    append(Reported, Unreported, Messages).

to_user_output(Goal) :-
    current_output(Old),
    setup_call_cleanup(set_output(user_output), once(Goal), set_output(Old)).

stream_text(Alias, Goal, Text) :-
    once(stream_property(Old, alias(Alias))),
    new_memory_file(Memory),
    setup_call_cleanup(
        ( open_memory_file(Memory, write, Stream, [encoding(utf8)]), set_stream(Stream, alias(Alias)) ),
        once(Goal),
        ( set_stream(Old, alias(Alias)), close(Stream, [force(true)]) )),
    memory_file_to_string(Memory, Text),
    free_memory_file(Memory).

% The CHR compiler bypasses print_message/2. It writes to user_error, between rows of "=".
printed_messages(Printed, Messages) :-
    format(atom(Row), '~`=t~80|', []),
    atomic_list_concat(Parts, Row, Printed),
    convlist(printed_message, Parts, Messages).

printed_message(Part, message(Kind, printed, Text)) :-
    split_string(Part, "", " \n", [Text]),
    Text \== "",
    (   member(Start, ["CHR compiler ERROR", "CHR compiler TYPE ERROR"]),
        string_concat(Start, _, Text)
    ->  Kind = error
    ;   Kind = warning
    ).

:- multifile user:message_hook/3.

user:message_hook(Term, Kind, Lines) :-
    memberchk(Kind, [warning, error]),
    nb_current('$hybrid_messages', Earlier),
    lines_text(Lines, Bare),
    located(Term, Bare, Text),
    nb_setval('$hybrid_messages', [message(Kind, Term, Text)|Earlier]).

located(Term, Bare, Text) :-
    Term \= error(syntax_error(_), _),      % these carry their own position
    source_location(File, Line),
    !,
    format(string(Text), '~w:~d: ~w', [File, Line, Bare]).
located(_, Text, Text).

%!  message_text(+Term, -Text) is det.

message_text(Term, Text) :-
    phrase('$messages':translate_message(Term), Lines),
    lines_text(Lines, Text).

lines_text(Lines, Text) :-
    with_output_to(string(Printed), print_message_lines(current_output, '', Lines)),
    split_string(Printed, "", "\n", [Text]).
