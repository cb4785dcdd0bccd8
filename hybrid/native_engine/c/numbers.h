/* Arithmetic on any numbers. What is too large for C, or is an error, goes to `function`, which is Python's.
 */
#pragma once

#include <math.h>

#include "integers.h"

enum { UNORDERED = 2 };
enum { IF_LESS = 1, IF_EQUAL = 2, IF_GREATER = 4, IF_UNORDERED = 8 }; /* when a comparison holds */

static inline Value new_float(Machine *s, double value) {
    Float *number = allocate(s, FLOAT, sizeof(Float));
    number->value = value;
    return (Value)number;
}

static inline double double_in(Value term) { return ((Float *)deref(term))->value; }
static inline double as_it_is(double number) { return number; }
static inline bool fits_double(int64_t n) { return -(INT64_C(1) << 53) <= n && n <= INT64_C(1) << 53; }

/* Otherwise Prolog has cases of its own. */
static inline bool is_plain_power(double base, double exponent) {
    return base > 0 && base != 1 && exponent != 0;
}

Value add_floats(Machine *s, int function, Value left, Value right);
Value subtract_floats(Machine *s, int function, Value left, Value right);
Value multiply_floats(Machine *s, int function, Value left, Value right);
Value apply_on_floats(Machine *s, int function, char symbol, Value left, Value right);
Value apply_to_float(Machine *s, int function, double (*operation)(double), Value number);
Value round_by(Machine *s, int function, double (*rounding)(double), Value number);
Value power(Machine *s, int function, Value base, Value exponent);
int compare_numbers(Machine *s, Value left, Value right);
bool has_order(Machine *s, Value left, Value right, int outcomes);
/* These give 1 or 0. With a fourth argument, GCC makes a longer loop around their calls. */
int less_slowly(Machine *s, Value left, Value right);
int at_most_slowly(Machine *s, Value left, Value right);
int equals_slowly(Machine *s, Value left, Value right);
Value guard_number_slowly(Machine *s, Value term);

/* evaluation.c */

typedef struct {
    const char *name;
    Value (*binary)(Machine *s, int function, Value left, Value right); /* either may be NULL */
    Value (*unary)(Machine *s, int function, Value number);
} Operation;

/* A function that a term or a clause names. It is a Tuple. */
typedef struct {
    Object object;
    Value name;
    Value function;  /* its number */
    Value operation; /* the address of one, plus 1 */
} Arithmetic;

const Arithmetic *arithmetic_for(Machine *s, Value name, uint32_t arity);
Value evaluate_slowly(Machine *s, Value term);

static inline Value apply_arithmetic(Machine *s, const Arithmetic *arithmetic, uint32_t count,
                                     const Value *args) {
    const Operation *operation = (const Operation *)(arithmetic->operation - 1);
    int function = (int)small(arithmetic->function);
    if (count == 2 && operation->binary) return operation->binary(s, function, args[0], args[1]);
    if (count == 1 && operation->unary) return operation->unary(s, function, args[0]);
    return apply(s, function, (int)count, args);
}

static inline bool both_small(Value left, Value right) { return LIKELY(left & right & 1); }

static inline Value evaluate(Machine *s, Value term) {
    if (LIKELY(is_small(term))) return term;
    return is_number(deref(term)) ? deref(term) : evaluate_slowly(s, term);
}

/* 0 if a deletion has left the term unbound. */
static inline Value guard_number(Machine *s, Value term) {
    return LIKELY(is_small(term)) || has_type(term, FLOAT) ? term : guard_number_slowly(s, term);
}

static inline bool less(Machine *s, Value left, Value right) {
    return both_small(left, right) ? (int64_t)left < (int64_t)right : less_slowly(s, left, right) > 0;
}

static inline bool at_most(Machine *s, Value left, Value right) {
    return both_small(left, right) ? (int64_t)left <= (int64_t)right : at_most_slowly(s, left, right) > 0;
}

static inline bool equals(Machine *s, Value left, Value right) {
    return both_small(left, right) ? left == right : equals_slowly(s, left, right) > 0;
}

static inline Value apply_on_two(Machine *s, int function, Value left, Value right) {
    return apply_on_floats(s, function, 0, left, right);
}

/* An operation of integers.h, for any numbers. */
#define BINARY(name, otherwise)                                                           \
    static inline Value name(Machine *s, int function, Value left, Value right) {         \
        Value result;                                                                     \
        if (both_small(left, right) && small_##name(left, right, &result)) return result; \
        return otherwise;                                                                 \
    }

BINARY(plus, add_floats(s, function, left, right))
BINARY(minus, subtract_floats(s, function, left, right))
BINARY(times, multiply_floats(s, function, left, right))
BINARY(divide, apply_on_floats(s, function, '/', left, right))
BINARY(minimum, apply_on_floats(s, function, '<', left, right))
BINARY(maximum, apply_on_floats(s, function, '>', left, right))
BINARY(quotient, apply_on_two(s, function, left, right))
BINARY(rem, apply_on_two(s, function, left, right))
BINARY(floor_quotient, apply_on_two(s, function, left, right))
BINARY(mod, apply_on_two(s, function, left, right))
BINARY(bit_and, apply_on_two(s, function, left, right))
BINARY(bit_or, apply_on_two(s, function, left, right))
BINARY(bit_xor, apply_on_two(s, function, left, right))
BINARY(shift_right, apply_on_two(s, function, left, right))
BINARY(shift_left, apply_on_two(s, function, left, right))
BINARY(common_divisor, apply_on_two(s, function, left, right))

static inline Value negate(Machine *s, int function, Value number) {
    Value result;
    if (is_small(number) && small_negate(number, &result)) return result;
    return has_type(number, FLOAT) ? new_float(s, -((Float *)number)->value)
                                   : apply(s, function, 1, (Value[]){number});
}

static inline Value absolute(Machine *s, int function, Value number) {
    Value result;
    if (is_small(number) && small_absolute(number, &result)) return result;
    return has_type(number, FLOAT) ? new_float(s, __builtin_fabs(((Float *)number)->value))
                                   : apply(s, function, 1, (Value[]){number});
}

static inline Value sign(Machine *s, int function, Value number) {
    Value result;
    return is_small(number) && small_sign(number, &result) ? result
                                                           : apply(s, function, 1, (Value[]){number});
}

static inline Value complement(Machine *s, int function, Value number) {
    Value result;
    if (is_small(number) && small_complement(number, &result)) return result;
    return apply(s, function, 1, (Value[]){number});
}
