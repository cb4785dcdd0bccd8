/* Arithmetic on floats. */
#include "runtime.h"

INLINE bool is_exactly_double(Value number, double *value) {
    if (has_type(number, FLOAT)) *value = ((Float *)number)->value;
    else if (is_small(number) && fits_double(small(number))) *value = (double)small(number);
    else return false;
    return true;
}

/* Two floats, or a float and a small integer, with a finite result. */
#define ON_FLOATS(name, operator)                                                                 \
    Value name(Machine *s, int function, Value left, Value right) {                               \
        double x, y;                                                                              \
        if (is_exactly_double(left, &x) && is_exactly_double(right, &y) && !(left & right & 1) && \
            __builtin_isfinite(x = x operator y))                                                 \
            return new_float(s, x);                                                               \
        return apply_operator(s, function, *#operator, left, right);                              \
    }

ON_FLOATS(add_floats, +)
ON_FLOATS(subtract_floats, -)
ON_FLOATS(multiply_floats, *)

Value apply_on_floats(Machine *s, int function, char symbol, Value left, Value right) {
    double x, y, result = __builtin_nan("");
    if (is_exactly_double(left, &x) && is_exactly_double(right, &y)) {
        if (symbol == '<' && (x < y || y < x)) return x < y ? left : right;
        if (symbol == '>' && (x < y || y < x)) return x > y ? left : right;
        if (symbol == '/' && y != 0 && !(both_small(left, right) && y < 0)) result = x / y;
    }
    return __builtin_isfinite(result) ? new_float(s, result) : apply(s, function, 2, (Value[]){left, right});
}

/* Python calls the same functions of the C library. */
Value apply_to_float(Machine *s, int function, double (*operation)(double), Value number) {
    double x;
    if (is_exactly_double(number, &x) && isfinite(x) && isfinite(x = operation(x))) return new_float(s, x);
    return apply(s, function, 1, (Value[]){number});
}

Value round_by(Machine *s, int function, double (*rounding)(double), Value number) {
    double x;
    if (is_integer(number)) return number;
    if (is_exactly_double(number, &x) && fabs(x) < 0x1p61) return INTEGER(rounding(x));
    return apply(s, function, 1, (Value[]){number});
}

Value power(Machine *s, int function, Value base, Value exponent) {
    double x, y;
    if (both_small(base, exponent)) {
        Value result;
        if (small_power(base, exponent, &result)) return result;
    } else if (is_exactly_double(base, &x) && is_exactly_double(exponent, &y) && is_plain_power(x, y)) {
        if (isfinite(x = pow(x, y))) return new_float(s, x);
    }
    return apply(s, function, 2, (Value[]){base, exponent});
}

int compare_numbers(Machine *s, Value left, Value right) {
    double x, y;
    if (!is_exactly_double(left, &x) || !is_exactly_double(right, &y))
        return compare_boxed_numbers(s, left, right);
    return x < y ? -1 : x > y ? 1 : x == y ? 0 : UNORDERED;
}

bool has_order(Machine *s, Value left, Value right, int outcomes) {
    double x, y;
    if (is_exactly_double(left, &x) && is_exactly_double(right, &y))
        return outcomes & (x < y ? IF_LESS : x > y ? IF_GREATER : x == y ? IF_EQUAL : IF_UNORDERED);
    if (has_type(left, PYTHON_VALUE) || has_type(right, PYTHON_VALUE))
        return compare_python_values(s, left, right, outcomes);
    return outcomes >> (compare_boxed_numbers(s, left, right) + 1) & 1;
}

int less_slowly(Machine *s, Value left, Value right) { return has_order(s, left, right, IF_LESS); }
int at_most_slowly(Machine *s, Value left, Value right) {
    return has_order(s, left, right, IF_LESS | IF_EQUAL);
}
int equals_slowly(Machine *s, Value left, Value right) { return has_order(s, left, right, IF_EQUAL); }

Value guard_number_slowly(Machine *s, Value term) { return is_awaited(s, term) ? 0 : evaluate(s, term); }
