/* Arithmetic on small integers, which stay tagged. A function gives false where it leaves the result to
 * Python: one that does not fit, an error, or a rare case such as a negative divisor.
 */
#pragma once

static inline bool small_plus(Value left, Value right, Value *result) {
    return !__builtin_add_overflow((int64_t)left, (int64_t)(right - 1), (int64_t *)result);
}

static inline bool small_minus(Value left, Value right, Value *result) {
    return !__builtin_sub_overflow((int64_t)left, (int64_t)(right - 1), (int64_t *)result);
}

static inline bool small_times(Value left, Value right, Value *result) {
    int64_t twice;
    return !__builtin_mul_overflow(small(left), (int64_t)(right - 1), &twice) && (*result = twice | 1);
}

static inline bool is_positive(Value number) { return LIKELY((int64_t)number > (int64_t)INTEGER(0)); }
static inline bool is_not_negative(Value number) { return LIKELY((int64_t)number >= 0); }

/* Processors divide such numbers sooner. By a constant they multiply instead. */
INLINE bool fit_32_bits(Value left, Value right) {
    return !__builtin_constant_p(right) && LIKELY(!((left | right) >> 32));
}

INLINE bool small_quotient(Value left, Value right, Value *result) {
    if (!is_positive(right)) return false;
    if (fit_32_bits(left, right)) return *result = INTEGER((uint32_t)small(left) / (uint32_t)small(right));
    return *result = INTEGER(small(left) / small(right));
}

static inline bool small_rem(Value left, Value right, Value *result) {
    return is_positive(right) && (*result = INTEGER(small(left) % small(right)));
}

static inline bool small_divide(Value left, Value right, Value *result) {
    return is_positive(right) && small(left) % small(right) == 0 && small_quotient(left, right, result);
}

static inline bool small_floor_quotient(Value left, Value right, Value *result) {
    return is_positive(right) &&
           (*result = INTEGER(small(left) / small(right) - (small(left) % small(right) < 0)));
}

INLINE bool small_mod(Value left, Value right, Value *result) {
    if (!is_positive(right)) return false;
    if (fit_32_bits(left, right)) return *result = INTEGER((uint32_t)small(left) % (uint32_t)small(right));
    if (__builtin_constant_p(right) && is_power_of_two(right - 1)) return *result = (left & (right - 2)) | 1;
    if (is_not_negative(left)) return *result = INTEGER((left >> 1) % (right >> 1));
    return *result = INTEGER(small(right) - 1 - (int64_t)((~left >> 1) % (right >> 1)));
}

static inline bool small_minimum(Value left, Value right, Value *result) {
    *result = (int64_t)left < (int64_t)right ? left : right;
    return true;
}

static inline bool small_maximum(Value left, Value right, Value *result) {
    *result = (int64_t)left > (int64_t)right ? left : right;
    return true;
}

static inline bool small_bit_and(Value left, Value right, Value *result) {
    return *result = (left & right) | 1;
}
static inline bool small_bit_or(Value left, Value right, Value *result) { return *result = left | right | 1; }
static inline bool small_bit_xor(Value left, Value right, Value *result) {
    return *result = (left ^ right) | 1;
}
static inline bool small_complement(Value number, Value *result) { return *result = ~number | 1; }

static inline bool small_shift_right(Value left, Value right, Value *result) {
    return right < INTEGER(62) && (*result = INTEGER(small(left) >> small(right)));
}

static inline bool small_shift_left(Value left, Value right, Value *result) {
    return right < INTEGER(62) && small_times(left, INTEGER(INT64_C(1) << small(right)), result);
}

static inline bool small_negate(Value number, Value *result) {
    return small_minus(INTEGER(0), number, result);
}

static inline bool small_absolute(Value number, Value *result) {
    return small_negate(number, result) && small_maximum(number, *result, result);
}

static inline bool small_sign(Value number, Value *result) {
    return *result = INTEGER((small(number) > 0) - (small(number) < 0));
}

static inline bool small_power(Value base, Value exponent, Value *result) {
    int64_t factors = exponent < INTEGER(64) ? small(exponent) : -1;
    for (*result = INTEGER(1); factors > 0 && small_times(*result, base, result);) factors--;
    return !factors;
}

static inline bool small_common_divisor(Value left, Value right, Value *result) {
    if (!is_not_negative(left | right)) return false;
    int64_t x = small(left), y = small(right);
    for (int64_t rest; y; x = y, y = rest) rest = x % y;
    return *result = INTEGER(x);
}
