/* Relations between numbers that fit in a word. */
#include <stdlib.h>

#include "builtins.h"

static Outcome answer_if_small(Machine *s, Value result, int64_t number) {
    return fits_small(number) ? answer(s, result, INTEGER(number)) : DEFERS;
}

static Outcome succ(Machine *s, Request *request) {
    Value number = request->args[0], next = request->args[1];
    if (is_natural(number) && (is_cell(next) || is_natural(next)))
        return answer_if_small(s, next, small(number) + 1);
    if (!is_cell(number) || !is_natural(next)) return DEFERS;
    return small(next) ? answer(s, number, next - 2) : FAILS;
}

static Outcome add_up(Machine *s, Request *request) {
    Value left = request->args[0], right = request->args[1], total = request->args[2];
    if (both_small(left, right)) return answer_if_small(s, total, small(left) + small(right));
    Value unknown = is_cell(left) ? left : right, known = is_cell(left) ? right : left;
    if (!is_cell(unknown) || !both_small(known, total)) return DEFERS;
    return answer_if_small(s, unknown, small(total) - small(known));
}

static Outcome absolute_value(Machine *s, Request *request) {
    Value number = request->args[0];
    if (is_small(number)) return answer_if_small(s, request->args[1], llabs(small(number)));
    if (!has_type(number, FLOAT) || !isfinite(((Float *)number)->value)) return DEFERS;
    return answer(s, request->args[1], new_float(s, fabs(((Float *)number)->value)));
}

/* The state is the last answer. */
static Outcome between(Machine *s, Request *request) {
    Value low = request->args[0], high = request->args[1], number = request->args[2];
    if (request->state) {
        if (request->state == high) return FAILS;
        answer(s, number, request->state += 2);
        return MAY_HOLD_AGAIN;
    }
    /* From so low a start, counting never leaves the small integers. */
    bool is_endless = (high == s->atoms.inf || high == s->atoms.infinite) && small(low) < INT64_C(1) << 61;
    if (!is_small(low) || !(is_endless || is_small(high))) return DEFERS;
    int64_t most = is_endless ? INT64_MAX : small(high);
    if (is_small(number)) return holds_if(small(low) <= small(number) && small(number) <= most);
    if (!is_cell(number)) return DEFERS;
    if (most < small(low)) return FAILS;
    answer(s, number, request->state = low);
    return low == high ? HOLDS : MAY_HOLD_AGAIN;
}

const NamedBuiltIn NUMBER_BUILT_INS[] = {
    {"succ", 2, succ}, {"plus", 3, add_up}, {"between", 3, between}, {"abs", 2, absolute_value}, {NULL},
};
