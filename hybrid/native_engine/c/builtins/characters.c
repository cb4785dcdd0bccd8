/* The common classes of ASCII characters. */
#include "python.h"

#include "text.h"

/* Not by <ctype.h>, which depends on the locale. */
static Outcome character_type(Machine *s, Request *request) {
    const Atoms *atoms = &s->atoms;
    Value given = request->args[0], kind = request->args[1];
    int64_t code = is_small(given) ? small(given) : code_of_char(s, given);
    if (code < 0 || code > 127) return DEFERS;
    bool is_digit = '0' <= code && code <= '9', is_visible = ' ' < code && code < 127;
    bool is_lower = 'a' <= code && code <= 'z', is_upper = 'A' <= code && code <= 'Z';
    bool is_letter = is_lower || is_upper;
    if (kind == atoms->digit) return holds_if(is_digit);
    if (kind == atoms->space) return holds_if(code == ' ' || ('\t' <= code && code <= '\r'));
    if (kind == atoms->white) return holds_if(code == ' ' || code == '\t');
    if (kind == atoms->alpha) return holds_if(is_letter);
    if (kind == atoms->alnum) return holds_if(is_letter || is_digit);
    if (kind == atoms->csym) return holds_if(is_letter || is_digit || code == '_');
    if (kind == atoms->csymf) return holds_if(is_letter || code == '_');
    if (kind == atoms->lower) return holds_if(is_lower);
    if (kind == atoms->upper) return holds_if(is_upper);
    if (kind == atoms->graph) return holds_if(is_visible);
    if (kind == atoms->punct) return holds_if(is_visible && !is_letter && !is_digit);
    if (!has_functor(kind, atoms->digit, 1)) return DEFERS;
    return is_digit ? answer(s, argument(kind, 0), INTEGER(code - '0')) : FAILS;
}

const NamedBuiltIn CHARACTER_BUILT_INS[] = {
    {"char_type", 2, character_type}, {"code_type", 2, character_type}, {NULL}};
