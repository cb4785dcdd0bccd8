"""The predicates of SWI-Prolog that a handler may well call, and that these engines lack."""

from hybrid.builtins.registry import UNSUPPORTED

_NAMES = {
    "attributed variables": """
        frozen put_attr get_attr del_attr put_attrs get_attrs del_attrs term_attvars
        call_residue_vars
    """,
    "destructive assignment": "setarg nb_setarg nb_linkarg nb_linkval",
    "library(clpfd)": r"""
        #= #\= #< #> #=< #>= #<==> #==> #<== #\/ #/\ #\ in ins label labeling indomain all_different
        all_distinct global_cardinality tuples_in fd_dom fd_inf fd_sup fd_size fd_var
    """,
    "library(clpr) and library(clpq)": "{} entailed minimize maximize bb_inf",
    "library(clpb)": "sat taut sat_count",
    "dicts": "get_dict put_dict del_dict dict_pairs dict_create",
    "access to input": """
        read read_term get get0 get_char get_code get_byte peek_char peek_code get_single_char
        read_line_to_string read_line_to_codes read_string readln current_input at_end_of_stream prompt
    """,
    "access to files": """
        open close see seen seeing tell told telling set_input set_output set_stream stream_property
        exists_file exists_directory delete_file rename_file make_directory directory_files tmp_file
        absolute_file_name read_file_to_terms read_file_to_codes read_file_to_string csv_read_file
        phrase_from_file working_directory
    """,
    "a goal to load files": "consult reconsult load_files",
    "access to the shell": "shell process_create getenv setenv",
    "threads and engines": "thread_create thread_join thread_send_message thread_get_message engine_create",
    "tabling": "abolish_all_tables tnot",
    "a goal to set limits": "call_with_time_limit call_with_depth_limit call_with_inference_limit",
    "reflection on modules and clauses": "predicate_property current_module expand_term prolog_load_context",
    "dates as text": "format_time parse_time",
}

for _feature, _names in _NAMES.items():
    UNSUPPORTED.update(dict.fromkeys(_names.split(), f"it needs {_feature}"))
