/* Arithmetic on machine words. Whatever does not fit, or is an error, goes to `function`, which is Python's.
 */
#pragma once

#include <math.h>

enum { UNORDERED = 2 };
enum { IF_LESS = 1, IF_EQUAL = 2, IF_GREATER = 4, IF_UNORDERED = 8 }; /* when a comparison holds */

static inline Value new_float(Machine *s, double value) {
    Float *number = allocate(s, FLOAT, sizeof(Float));
    number->value = value;
    return (Value)number;
}

static inline double double_in(Value term) { return ((Float *)deref(term))->value; }

Value add_floats(Machine *s, int function, Value left, Value right);
Value subtract_floats(Machine *s, int function, Value left, Value right);
Value multiply_floats(Machine *s, int function, Value left, Value right);
Value apply_on_floats(Machine *s, int function, char symbol, Value left, Value right);
Value apply_to_float(Machine *s, int function, double (*operation)(double), Value number);
Value round_by(Machine *s, int function, double (*rounding)(double), Value number);
Value power(Machine *s, int function, Value base, Value exponent);
Value common_divisor(Machine *s, int function, Value left, Value right);
double as_it_is(double number);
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

static inline Value plus(Machine *s, int function, Value left, Value right) {
    int64_t sum;
    if (both_small(left, right) && !__builtin_add_overflow((int64_t)left, (int64_t)(right - 1), &sum))
        return sum;
    return add_floats(s, function, left, right);
}

static inline Value minus(Machine *s, int function, Value left, Value right) {
    int64_t rest;
    if (both_small(left, right) && !__builtin_sub_overflow((int64_t)left, (int64_t)(right - 1), &rest))
        return rest;
    return subtract_floats(s, function, left, right);
}

static inline Value times(Machine *s, int function, Value left, Value right) {
    int64_t twice;
    if (both_small(left, right) && !__builtin_mul_overflow(small(left), (int64_t)(right - 1), &twice))
        return twice | 1;
    return multiply_floats(s, function, left, right);
}

static inline bool divides_simply(Value left, Value right) {
    return both_small(left, right) && small(right) > 0;
}

static inline Value divide(Machine *s, int function, Value left, Value right) {
    if (divides_simply(left, right) && small(left) % small(right) == 0)
        return INTEGER(small(left) / small(right));
    return apply_on_floats(s, function, '/', left, right);
}

static inline Value quotient(Machine *s, int function, Value left, Value right) {
    return divides_simply(left, right) ? INTEGER(small(left) / small(right))
                                       : apply_on_two(s, function, left, right);
}

static inline Value rem(Machine *s, int function, Value left, Value right) {
    return divides_simply(left, right) ? INTEGER(small(left) % small(right))
                                       : apply_on_two(s, function, left, right);
}

static inline Value floor_quotient(Machine *s, int function, Value left, Value right) {
    if (!divides_simply(left, right)) return apply_on_two(s, function, left, right);
    return INTEGER(small(left) / small(right) - (small(left) % small(right) < 0));
}

static inline Value mod(Machine *s, int function, Value left, Value right) {
    if (!divides_simply(left, right)) return apply_on_two(s, function, left, right);
    if (!((left | right) >> 32))
        return INTEGER((uint32_t)small(left) % (uint32_t)small(right)); /* a faster divide */
    int64_t rest = small(left) % small(right);
    return INTEGER(rest < 0 ? rest + small(right) : rest);
}

static inline Value minimum(Machine *s, int function, Value left, Value right) {
    if (!both_small(left, right)) return apply_on_floats(s, function, '<', left, right);
    return (int64_t)left < (int64_t)right ? left : right;
}

static inline Value maximum(Machine *s, int function, Value left, Value right) {
    if (!both_small(left, right)) return apply_on_floats(s, function, '>', left, right);
    return (int64_t)left > (int64_t)right ? left : right;
}

static inline Value bit_and(Machine *s, int function, Value left, Value right) {
    return both_small(left, right) ? left & right : apply_on_two(s, function, left, right);
}

static inline Value bit_or(Machine *s, int function, Value left, Value right) {
    return both_small(left, right) ? left | right : apply_on_two(s, function, left, right);
}

static inline Value bit_xor(Machine *s, int function, Value left, Value right) {
    return both_small(left, right) ? (left ^ right) | 1 : apply_on_two(s, function, left, right);
}

static inline bool shifts_simply(Value left, Value right) {
    return both_small(left, right) && right < INTEGER(62);
}

static inline Value shift_right(Machine *s, int function, Value left, Value right) {
    return shifts_simply(left, right) ? INTEGER(small(left) >> small(right))
                                      : apply_on_two(s, function, left, right);
}

static inline Value shift_left(Machine *s, int function, Value left, Value right) {
    int64_t twice;
    if (shifts_simply(left, right) &&
        !__builtin_mul_overflow(small(left), INT64_C(2) << small(right), &twice))
        return twice | 1;
    return apply_on_two(s, function, left, right);
}

static inline Value negate(Machine *s, int function, Value number) {
    if (is_small(number) && fits_small(-small(number))) return INTEGER(-small(number));
    return has_type(number, FLOAT) ? new_float(s, -((Float *)number)->value)
                                   : apply(s, function, 1, (Value[]){number});
}

static inline Value absolute(Machine *s, int function, Value number) {
    if (has_type(number, FLOAT)) return new_float(s, __builtin_fabs(((Float *)number)->value));
    if (!is_small(number)) return apply(s, function, 1, (Value[]){number});
    return small(number) >= 0 ? number : negate(s, function, number);
}

static inline Value sign(Machine *s, int function, Value number) {
    return is_small(number) ? INTEGER((small(number) > 0) - (small(number) < 0))
                            : apply(s, function, 1, (Value[]){number});
}
