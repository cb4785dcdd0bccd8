/* Arithmetic on floats. */
#include "runtime.h"

Value new_float(Machine *s, double value) {
    Float *number = allocate(s, FLOAT, sizeof(Float));
    number->value = value;
    return (Value)number;
}

static bool is_exactly_double(Value number, double *value) {
    const int64_t exact = INT64_C(1) << 53;
    if (has_type(number, FLOAT)) *value = ((Float *)number)->value;
    else if (is_small(number) && -exact <= small(number) && small(number) <= exact) *value = (double)small(number);
    else return false;
    return true;
}

Value apply_on_floats(Machine *s, int function, char symbol, Value left, Value right) {
    double x, y, result = __builtin_nan("");
    if (is_exactly_double(left, &x) && is_exactly_double(right, &y)) {
        if (symbol == '<' && (x < y || y < x)) return x < y ? left : right;
        if (symbol == '>' && (x < y || y < x)) return x > y ? left : right;
        if (symbol == '/' && y != 0 && !(both_small(left, right) && y < 0)) result = x / y;
        if (!both_small(left, right))
            result = symbol == '+' ? x + y : symbol == '-' ? x - y : symbol == '*' ? x * y : result;
    }
    return __builtin_isfinite(result) ? new_float(s, result) : apply(s, function, 2, (Value[]){left, right});
}

int compare_numbers(Machine *s, Value left, Value right) {
    double x, y;
    if (!is_exactly_double(left, &x) || !is_exactly_double(right, &y)) return compare_boxed_numbers(s, left, right);
    return x < y ? -1 : x > y ? 1 : x == y ? 0 : UNORDERED;
}

Value guard_number_slowly(Machine *s, Value term) {
    return s->deleting && !is_ground(s, term) ? 0 : evaluate(s, term);
}
