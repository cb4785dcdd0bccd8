/* Converting between atoms, strings, small integers and lists of characters. */
#include "python.h"

#include "text.h"

enum { SAFE_DIGITS = 18 }; /* so many always make a small integer */

static Outcome convert_text(Machine *s, const Value *args, TextForm left_form, TextForm right_form) {
    Value left = args[0], right = args[1];
    bool takes_any = left_form == AS_STRING || right_form == AS_STRING;
    SCRATCH(codes);
    SCRATCH(others);
    if (is_cell(left)) {
        if (!(takes_any ? add_any_text : add_list_text)(s, right, &codes)) return DEFERS;
        return answer(s, left, make_text(s, left_form, codes.items, codes.count));
    }
    if (!(takes_any ? add_any_text(s, left, &codes) : add_atomic_text(s, left, &codes, MAX_ITEMS)))
        return DEFERS;
    if (!is_ground(s, right)) return answer(s, right, make_text(s, right_form, codes.items, codes.count));
    if (!add_any_text(s, right, &others)) return DEFERS;
    return holds_if(codes.count == others.count && has_text_at(&codes, 0, &others));
}

#define CONVERSION(name, left_form, right_form)                       \
    static Outcome name(Machine *s, Request *request) {               \
        return convert_text(s, request->args, left_form, right_form); \
    }

CONVERSION(atom_chars, AS_ATOM, AS_CHARS)
CONVERSION(atom_codes, AS_ATOM, AS_CODES)
CONVERSION(atom_string, AS_ATOM, AS_STRING)
CONVERSION(string_to_atom, AS_STRING, AS_ATOM)
CONVERSION(string_chars, AS_STRING, AS_CHARS)
CONVERSION(string_codes, AS_STRING, AS_CODES)

/* FAILS only if the text does not even start as a number. */
static Outcome answer_integer(Machine *s, const List *codes, Value number) {
    uint32_t first = codes->count && (codes->items[0] == INTEGER('-') || codes->items[0] == INTEGER('+'));
    int64_t value = 0;
    if (first == codes->count) return FAILS;
    for (uint32_t at = first; at < codes->count; at++) {
        int64_t code = small(codes->items[at]);
        if (code < '0' || code > '9' || at == SAFE_DIGITS) return at == first && code < 128 ? FAILS : DEFERS;
        value = 10 * value + code - '0';
    }
    return answer(s, number, INTEGER(codes->items[0] == INTEGER('-') ? -value : value));
}

static Outcome answer_digits(Machine *s, Value number, TextForm form, Value text) {
    SCRATCH(codes);
    if (!is_small(number)) return DEFERS;
    add_atomic_text(s, number, &codes, MAX_ITEMS);
    return answer(s, text, make_text(s, form, codes.items, codes.count));
}

static Outcome number_as_list(Machine *s, const Value *args, TextForm form) {
    if (!is_ground(s, args[1])) return answer_digits(s, args[0], form, args[1]);
    SCRATCH(codes);
    return add_list_text(s, args[1], &codes) && answer_integer(s, &codes, args[0]) == HOLDS ? HOLDS : DEFERS;
}

static Outcome number_chars(Machine *s, Request *request) {
    return number_as_list(s, request->args, AS_CHARS);
}
static Outcome number_codes(Machine *s, Request *request) {
    return number_as_list(s, request->args, AS_CODES);
}

static Outcome atom_number(Machine *s, Request *request) {
    Value name = request->args[0], number = request->args[1];
    if (is_cell(name)) return answer_digits(s, number, AS_ATOM, name);
    SCRATCH(codes);
    return !is_small(name) && add_atomic_text(s, name, &codes, MAX_ITEMS) ? answer_integer(s, &codes, number)
                                                                          : DEFERS;
}

static Outcome char_code(Machine *s, Request *request) {
    Value character = request->args[0], code = request->args[1];
    if (is_cell(character) && is_code(code)) return answer(s, character, make_text(s, AS_ATOM, &code, 1));
    int64_t found = code_of_char(s, character);
    return found < 0 ? DEFERS : answer(s, code, INTEGER(found));
}

static Outcome atom_length(Machine *s, Request *request) {
    PyObject *text = stored_text(s, request->args[0]);
    SCRATCH(codes);
    if (!text && !add_any_text(s, request->args[0], &codes)) return DEFERS;
    Value wanted = request->args[1], found = INTEGER(text ? PyUnicode_GET_LENGTH(text) : codes.count);
    return is_cell(wanted) ? answer(s, wanted, found) : is_small(wanted) ? holds_if(wanted == found) : DEFERS;
}

const NamedBuiltIn ATOM_BUILT_INS[] = {
    {"atom_chars", 2, atom_chars},
    {"atom_codes", 2, atom_codes},
    {"atom_string", 2, atom_string},
    {"string_to_atom", 2, string_to_atom},
    {"string_chars", 2, string_chars},
    {"string_codes", 2, string_codes},
    {"number_chars", 2, number_chars},
    {"number_codes", 2, number_codes},
    {"atom_number", 2, atom_number},
    {"char_code", 2, char_code},
    {"atom_length", 2, atom_length},
    {"string_length", 2, atom_length},
    {NULL},
};
