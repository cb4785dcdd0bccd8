/* Arithmetic for specialised code that expects floats. Only a formula's result is allocated. As in
 * integers.h, a function gives false where it leaves the result to the general code.
 */
#pragma once

typedef struct {
    Value integer; /* a small one, or 0 for a float */
    double real;
} Number;

INLINE bool number_float_in(Value term, Number *result) {
    if (RARELY(!has_type(term, FLOAT)) && !has_type(term = deref(term), FLOAT)) return false;
    return *result = (Number){0, ((Float *)term)->value}, true;
}

INLINE bool number_in(Value term, Number *result) {
    if (is_small(term) || is_small(term = deref(term))) return *result = (Number){term}, true;
    return number_float_in(term, result);
}

/* An overflow leaves an infinity or a NaN in all sums and products after it. So only their users test. */
INLINE bool number_finite(Number x, Number *result) { return *result = x, x.integer || isfinite(x.real); }

INLINE Value boxed(Machine *s, Number number) {
    return number.integer ? number.integer : new_float(s, number.real);
}

/* False for an integer that no double holds. */
INLINE bool make_real(Number *number) {
    if (!number->integer) return true;
    number->real = (double)small(number->integer);
    return fits_double(small(number->integer));
}

INLINE bool make_finite(Number *number) { return make_real(number) && isfinite(number->real); }
INLINE bool set_real(Number *result, double real) { return *result = (Number){0, real}, true; }

#define ON_NUMBERS(name, operator)                                                               \
    INLINE bool number_##name(Number x, Number y, Number *result) {                              \
        if (x.integer && y.integer) return small_##name(x.integer, y.integer, &result->integer); \
        return make_real(&x) && make_real(&y) && set_real(result, x.real operator y.real);       \
    }

ON_NUMBERS(plus, +)
ON_NUMBERS(minus, -)
ON_NUMBERS(times, *)

INLINE bool number_divide(Number x, Number y, Number *result) {
    if (x.integer && y.integer) {
        if (small_divide(x.integer, y.integer, &result->integer)) return true;
        if (!is_positive(y.integer)) return false;
    }
    return make_real(&x) && make_finite(&y) && y.real != 0 && set_real(result, x.real / y.real);
}

/* Of an integer and a float that are equal, Python chooses. */
#define CHOOSE(name, operator)                                                                   \
    INLINE bool number_##name(Number x, Number y, Number *result) {                              \
        if (x.integer && y.integer) return small_##name(x.integer, y.integer, &result->integer); \
        if (!make_finite(&x) || !make_finite(&y)) return false;                                  \
        *result = x.real operator y.real ? x : y;                                                \
        return x.real < y.real || y.real < x.real;                                               \
    }

CHOOSE(minimum, <)
CHOOSE(maximum, >)

INLINE bool number_power(Number x, Number y, Number *result) {
    if (x.integer && y.integer) return small_power(x.integer, y.integer, &result->integer);
    return make_finite(&x) && make_finite(&y) && is_plain_power(x.real, y.real) &&
           set_real(result, pow(x.real, y.real));
}

INLINE bool number_negate(Number x, Number *result) {
    return x.integer ? small_negate(x.integer, &result->integer) : set_real(result, -x.real);
}

INLINE bool number_absolute(Number x, Number *result) {
    return x.integer ? small_absolute(x.integer, &result->integer) : set_real(result, fabs(x.real));
}

INLINE bool number_apply_to_float(double (*operation)(double), Number x, Number *result) {
    return make_finite(&x) && set_real(result, operation(x.real));
}

INLINE bool number_round_by(double (*rounding)(double), Number x, Number *result) {
    if (!x.integer && !(fabs(x.real) < 0x1p61)) return false;
    return result->integer = x.integer ? x.integer : INTEGER(rounding(x.real));
}

/* These jump to the label `side_exit` on failure. */

#define NUMBER(function, ...)                                                 \
    ({                                                                        \
        Number number = {0};                                                  \
        if (RARELY(!number_##function(__VA_ARGS__, &number))) goto side_exit; \
        number;                                                               \
    })

#define SMALL_OF(number) (number.integer ?: SIDE_EXIT)

#define COMPARE(left, operator, right)                                                       \
    ({                                                                                       \
        Number x = left, y = right;                                                          \
        bool are_small = x.integer && y.integer;                                             \
        if (!are_small && RARELY(!make_finite(&x) || !make_finite(&y))) goto side_exit;      \
        are_small ? (int64_t)x.integer operator(int64_t) y.integer : x.real operator y.real; \
    })
