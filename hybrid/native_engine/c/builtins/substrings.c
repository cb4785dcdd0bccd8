/* Joining text, and finding its parts. */
#include "python.h"

#include "text.h"

enum { LONGEST_JOINED = 1024 }; /* Python is faster at joining more */

static Outcome concatenate(Machine *s, const Value *args, TextForm form) {
    SCRATCH(known); /* the front, the back, or both */
    SCRATCH(whole);
    bool lacks_front = is_cell(args[0]), lacks_back = is_cell(args[1]);
    if (lacks_front + lacks_back + is_cell(args[2]) > 1) return DEFERS;
    for (int at = 0; at < 3; at++)
        if (!is_cell(args[at]) && !add_atomic_text(s, args[at], at < 2 ? &known : &whole, LONGEST_JOINED))
            return DEFERS;
    if (is_cell(args[2])) return answer(s, args[2], make_text(s, form, known.items, known.count));
    uint32_t rest = whole.count - known.count;
    if (known.count > whole.count || !has_text_at(&whole, lacks_front ? rest : 0, &known)) return FAILS;
    if (!lacks_front && !lacks_back) return holds_if(!rest);
    return answer(s, args[lacks_back],
                  make_text(s, form, whole.items + (lacks_back ? known.count : 0), rest));
}

static Outcome atom_concat(Machine *s, Request *request) { return concatenate(s, request->args, AS_ATOM); }
static Outcome string_concat(Machine *s, Request *request) {
    return concatenate(s, request->args, AS_STRING);
}

static Outcome join_list(Machine *s, Value parts, const List *separator, Value whole) {
    SCRATCH(codes);
    while (is_cons(parts)) {
        if (!add_atomic_text(s, argument(parts, 0), &codes, LONGEST_JOINED)) return DEFERS;
        if ((parts = argument(parts, 1)) != NIL) push_all(s, &codes, separator);
        s->fuel--;
    }
    return parts == NIL ? answer(s, whole, make_text(s, AS_ATOM, codes.items, codes.count)) : DEFERS;
}

static Outcome join(Machine *s, Request *request) {
    return join_list(s, request->args[0], &(List){0}, request->args[1]);
}

static Outcome join_with_separator(Machine *s, Request *request) {
    SCRATCH(separator);
    if (!add_atomic_text(s, request->args[1], &separator, LONGEST_JOINED)) return DEFERS;
    return join_list(s, request->args[0], &separator, request->args[2]);
}

/* The first start from `start` to `most` at which the wanted text is, or any if that is NULL. Else -1. */
static int64_t next_start(Machine *s, PyObject *text, PyObject *wanted, int64_t start, int64_t most) {
    if (start > most) return -1;
    if (!wanted) return start;
    int64_t found = PyUnicode_Find(text, wanted, start, most + PyUnicode_GET_LENGTH(wanted), 1);
    s->fuel -= ((found < 0 ? most : found) - start) / 8;
    return found;
}

/* Where the length of the part is known. The state is the start of the next answer, or -1. */
static Outcome part_of_text(Machine *s, Request *request, TextForm form) {
    Value before = request->args[1], length = request->args[2], after = request->args[3],
          part = request->args[4];
    PyObject *text = stored_text(s, request->args[0]), *wanted = stored_text(s, part);
    if (!text || !(wanted || is_cell(part))) return DEFERS;
    int64_t total = PyUnicode_GET_LENGTH(text), size;
    int64_t start = small(request->state), first = 0;
    for (int at = 1; at < 4; at++)
        if (!is_cell(request->args[at]) && !is_natural(request->args[at])) return DEFERS;
    if (wanted || is_small(length)) size = wanted ? PyUnicode_GET_LENGTH(wanted) : small(length);
    else if (both_small(before, after)) size = total - small(before) - small(after);
    else return DEFERS;
    if (size < 0 || size > total) return FAILS;
    int64_t most = total - size;
    if (!request->state) {
        if (is_small(before) || is_small(after)) {
            first = is_small(before) ? small(before) : most - small(after);
            if (first < 0 || first > most) return FAILS;
            most = first;
        }
        start = next_start(s, text, wanted, first, most);
    }
    if (start < 0) return FAILS;
    int64_t next = next_start(s, text, wanted, start + 1, most);
    Outcome outcome = next < 0 && !request->state ? HOLDS : MAY_HOLD_AGAIN;
    request->state = INTEGER(next);
    Value found = wanted ? part : text_from_python(s, form, PyUnicode_Substring(text, start, start + size));
    answer_both(s, before, INTEGER(start), length, INTEGER(size));
    answer_both(s, after, INTEGER(total - start - size), part, found);
    return outcome;
}

static Outcome sub_atom(Machine *s, Request *request) { return part_of_text(s, request, AS_ATOM); }
static Outcome sub_string(Machine *s, Request *request) { return part_of_text(s, request, AS_STRING); }

const NamedBuiltIn SUBSTRING_BUILT_INS[] = {
    {"atom_concat", 3, atom_concat},
    {"string_concat", 3, string_concat},
    {"atomic_list_concat", 2, join},
    {"atomic_list_concat", 3, join_with_separator},
    {"sub_atom", 5, sub_atom},
    {"sub_string", 5, sub_string},
    {NULL},
};
