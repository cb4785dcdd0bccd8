/* Ordered sets. Each operation is one merge of two sorted lists. */
#include "builtins.h"

enum { ONLY_LEFT = 1, IN_BOTH = 2, ONLY_RIGHT = 4 };

/* Adds the elements on these sides. Returns the tail that goes after them, or 0 unless both are lists. */
static Value merge_sets(Machine *s, Value left, Value right, int sides, List *kept) {
    for (; is_cons(left) && is_cons(right); s->fuel--) {
        int order = order_of(s, argument(left, 0), argument(right, 0));
        if (sides >> (order + 1) & 1) push(s, kept, argument(order > 0 ? right : left, 0));
        if (order <= 0) left = argument(left, 1);
        if (order >= 0) right = argument(right, 1);
    }
    Value rest = left == NIL ? right : left;
    if ((left != NIL && right != NIL) || list_end(s, rest, NULL) != NIL) return 0;
    if (!(sides & (left == NIL ? ONLY_RIGHT : ONLY_LEFT))) return NIL;
    return has_no_cell(rest) ? rest : list_parts(s, rest, kept);
}

static Outcome keeping(Machine *s, const Value *args, int sides) {
    SCRATCH(kept);
    Value tail = merge_sets(s, args[0], args[1], sides, &kept);
    return tail ? answer(s, args[2], make_list(s, kept.items, kept.count, tail)) : DEFERS;
}

static Outcome none_on(Machine *s, const Value *args, int side) {
    SCRATCH(kept);
    Value tail = merge_sets(s, args[0], args[1], side, &kept);
    return tail ? holds_if(!kept.count && tail == NIL) : DEFERS;
}

static Outcome ord_union(Machine *s, Request *request) {
    return keeping(s, request->args, ONLY_LEFT | IN_BOTH | ONLY_RIGHT);
}

static Outcome ord_symdiff(Machine *s, Request *request) {
    return keeping(s, request->args, ONLY_LEFT | ONLY_RIGHT);
}

static Outcome ord_intersection(Machine *s, Request *request) { return keeping(s, request->args, IN_BOTH); }
static Outcome ord_subtract(Machine *s, Request *request) { return keeping(s, request->args, ONLY_LEFT); }
static Outcome ord_subset(Machine *s, Request *request) { return none_on(s, request->args, ONLY_LEFT); }
static Outcome ord_disjoint(Machine *s, Request *request) { return none_on(s, request->args, IN_BOTH); }

const NamedBuiltIn SET_BUILT_INS[] = {
    {"ord_union", 3, ord_union},
    {"merge_set", 3, ord_union},
    {"ord_intersection", 3, ord_intersection},
    {"ord_intersect", 3, ord_intersection},
    {"ord_subtract", 3, ord_subtract},
    {"ord_symdiff", 3, ord_symdiff},
    {"ord_subset", 2, ord_subset},
    {"ord_disjoint", 2, ord_disjoint},
    {NULL},
};
