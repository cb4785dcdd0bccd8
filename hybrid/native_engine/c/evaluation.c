/* Evaluates a term as arithmetic. Errors, and what is nested deeply, are left to language/evaluation.py. */
#include "python.h"

enum { DEEPEST_FORMULA = 200 };

#define THROUGH_C(name, wrapper, operation)                     \
    static Value name(Machine *s, int function, Value number) { \
        return wrapper(s, function, operation, number);         \
    }

THROUGH_C(apply_sqrt, apply_to_float, sqrt)
THROUGH_C(apply_sin, apply_to_float, sin)
THROUGH_C(apply_cos, apply_to_float, cos)
THROUGH_C(apply_tan, apply_to_float, tan)
THROUGH_C(apply_asin, apply_to_float, asin)
THROUGH_C(apply_acos, apply_to_float, acos)
THROUGH_C(apply_atan, apply_to_float, atan)
THROUGH_C(apply_exp, apply_to_float, exp)
THROUGH_C(apply_log, apply_to_float, log)
THROUGH_C(apply_float, apply_to_float, as_it_is)
THROUGH_C(apply_round, round_by, round)
THROUGH_C(apply_truncate, round_by, trunc)
THROUGH_C(apply_floor, round_by, floor)
THROUGH_C(apply_ceiling, round_by, ceil)

static Value as_number(Machine *s, int function, Value number) { return number; }

// clang-format off
static const Operation OPERATIONS[] = {
    {"+", plus}, {"-", minus}, {"*", times}, {"/", divide}, {"//", quotient}, {"div", floor_quotient},
    {"mod", mod}, {"rem", rem}, {"min", minimum}, {"max", maximum}, {"/\\", bit_and}, {"\\/", bit_or},
    {"xor", bit_xor}, {">>", shift_right}, {"<<", shift_left}, {"**", power}, {"^", power},
    {"gcd", common_divisor},
    {"-", NULL, negate}, {"+", NULL, as_number}, {"abs", NULL, absolute}, {"sign", NULL, sign},
    {"\\", NULL, complement}, {"sqrt", NULL, apply_sqrt}, {"sin", NULL, apply_sin}, {"cos", NULL, apply_cos},
    {"tan", NULL, apply_tan}, {"asin", NULL, apply_asin}, {"acos", NULL, apply_acos},
    {"atan", NULL, apply_atan}, {"exp", NULL, apply_exp}, {"log", NULL, apply_log},
    {"float", NULL, apply_float}, {"integer", NULL, apply_round}, {"round", NULL, apply_round},
    {"truncate", NULL, apply_truncate}, {"floor", NULL, apply_floor}, {"ceiling", NULL, apply_ceiling},
    {NULL},
};
// clang-format on

/* NULL if there is no such function. */
const Arithmetic *arithmetic_for(Machine *s, Value name, uint32_t arity) {
    Arithmetic *found = (Arithmetic *)map_find(s->arithmetic, functor_key(name, arity));
    if (found) return found;
    PyObject *text = text_of(s, name);
    Value number = import_and_release(s, CALL_BACK(s, FUNCTION_NUMBER, "(OI)", text, arity));
    if (small(number) < 0) return NULL;
    const Operation *operation = OPERATIONS;
    for (; operation->name; operation++)
        if (arity == (operation->binary ? 2u : 1u) &&
            !PyUnicode_CompareWithASCIIString(text, operation->name))
            break;
    found = new_tuple(s, sizeof(Arithmetic));
    found->name = name;
    found->function = number;
    found->operation = (Value)operation + 1;
    *map_place(s, &s->arithmetic, functor_key(name, arity)) = (Value)found;
    return found;
}

static Value evaluate_down_to(Machine *s, Value term, int depth) {
    if (is_number(term = deref(term)) || has_type(term, PYTHON_VALUE)) return term;
    uint32_t arity = is_compound(term) ? arity_of(term) : 0;
    Value name = arity ? as_compound(term)->name : term, args[3];
    const Arithmetic *function = depth && arity <= 3 && is_atom(name) ? arithmetic_for(s, name, arity) : NULL;
    if (!function) return import_and_release(s, CALL_BACK(s, EVALUATE, "(N)", export_for_python(s, term)));
    s->fuel--;
    if (s->fuel < 0) check_limits(s); /* shared subterms can make a formula enormous */
    for (uint32_t at = arity; at--;) args[at] = evaluate_down_to(s, as_compound(term)->args[at], depth - 1);
    return apply_arithmetic(s, function, arity, args);
}

Value evaluate_slowly(Machine *s, Value term) { return evaluate_down_to(s, term, DEEPEST_FORMULA); }
