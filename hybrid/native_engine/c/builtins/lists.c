/* The common modes of the list predicates. */
#include "builtins.h"

enum { SHORT_LIST = 64 };        /* as in lists.py */
enum { LONGEST_SCANNED = 4096 }; /* beyond this, converting for Python's hash sets is faster */

static inline bool could_match(Value pattern, Value item) {
    if (pattern == item || is_cell(pattern) || is_cell(item)) return true;
    if (!is_object(pattern | item)) return false;
    if (!is_compound(pattern)) return same_atomic(pattern, item);
    if (!has_functor(item, as_compound(pattern)->name, arity_of(pattern))) return false;
    for (uint32_t at = 0; at < arity_of(pattern); at++) {
        Value mine = argument(pattern, at), theirs = argument(item, at);
        if (mine == theirs || is_cell(theirs)) continue;
        if (is_small(mine) || is_atom(mine) || (is_integer(mine) && !same_atomic(mine, theirs))) return false;
    }
    return true;
}

/* A place where an element could be. As the state of a built-in it is a Tuple, and moves on in place. */
typedef struct {
    Object object;
    Value rest;    /* the list from there on, or its unbound tail */
    Value place;   /* the number of items in front of `rest` */
    Value skipped; /* in an unbound tail: the number of new items to put in front of the element */
} Cursor;

/* Moves to the first such place from here on. False if there is none. */
static bool seek(Machine *s, Cursor *cursor, Value element) {
    Value rest = cursor->rest;
    int64_t passed = 0;
    for (; is_cons(rest) && !could_match(element, argument(rest, 0)); passed++) rest = argument(rest, 1);
    s->fuel -= passed;
    cursor->rest = rest;
    cursor->place += 2 * passed;
    return is_cons(rest) || is_cell(rest);
}

static inline bool seek_next(Machine *s, Cursor *cursor, Value element) {
    if (is_cell(cursor->rest)) return cursor->skipped += 2;
    cursor->rest = argument(cursor->rest, 1);
    cursor->place += 2;
    return seek(s, cursor, element);
}

static inline Cursor cursor_at(Value list) { return (Cursor){{0}, list, INTEGER(0), INTEGER(0)}; }

/* Sets `here` to the place of this answer, and keeps that of the next one as the state. */
INLINE Outcome next_candidate(Machine *s, Request *request, Value element, Value list, Cursor *here) {
    Cursor *state = (Cursor *)request->state;
    if (state) {
        *here = *state;
        if (!is_cons(here->rest) && !is_cell(here->rest)) return FAILS;
        seek_next(s, state, element);
        return MAY_HOLD_AGAIN;
    }
    *here = cursor_at(list);
    if (!seek(s, here, element)) return FAILS;
    Cursor next = *here;
    if (!seek_next(s, &next, element)) return HOLDS;
    state = new_tuple(s, sizeof(Cursor));
    next.object = state->object;
    *state = next;
    request->state = (Value)state;
    return MAY_HOLD_AGAIN;
}

/* A partial list with the element after so many variables. */
static Value open_list_with(Machine *s, Value element, int64_t skipped) {
    SCRATCH(items);
    add_new_variables(s, &items, skipped);
    push(s, &items, element);
    s->fuel -= skipped;
    return make_list(s, items.items, items.count, fresh(s));
}

static inline void answer_candidate(Machine *s, const Cursor *here, Value element) {
    if (is_cell(here->rest)) answer(s, here->rest, open_list_with(s, element, small(here->skipped)));
    else answer(s, element, argument(here->rest, 0));
}

static Outcome member(Machine *s, Request *request) {
    Cursor here;
    Outcome outcome = next_candidate(s, request, request->args[0], request->args[1], &here);
    if (outcome != FAILS) answer_candidate(s, &here, request->args[0]);
    return outcome;
}

static bool has_watched_variable(Machine *s, Value left, Value right) {
    SCRATCH(cells);
    if (!has_no_cell(left)) cells_in(s, left, &cells);
    if (!has_no_cell(right)) cells_in(s, right, &cells);
    while (cells.count) {
        Value root = deref(pop(&cells));
        if (is_cell(root) && has_live(watchers_of(as_cell(root)))) return true;
    }
    return false;
}

static Outcome memberchk(Machine *s, Request *request) {
    Value element = request->args[0];
    Cursor here = cursor_at(request->args[1]);
    for (bool found = seek(s, &here, element); found; found = seek_next(s, &here, element)) {
        Value left = is_cell(here.rest) ? here.rest : element;
        Value right = is_cell(here.rest) ? open_list_with(s, element, 0) : argument(here.rest, 0);
        if (left == right || same_atomic(left, right)) return HOLDS;
        if (!unifiable(s, left, right)) continue;
        if (!has_watched_variable(s, left, right)) return answer(s, left, right);
        return go_on_with(s, request, s->atoms.first_member, 2, request->args);
    }
    return here.rest == NIL ? FAILS : DEFERS;
}

static Outcome nth(Machine *s, Request *request, int64_t first) {
    Value index = request->args[0], list = request->args[1], element = request->args[2];
    if (is_cell(index)) {
        Cursor here;
        Outcome outcome = next_candidate(s, request, element, list, &here);
        if (outcome == FAILS) return FAILS;
        answer_candidate(s, &here, element);
        answer(s, index, INTEGER(small(here.place) + small(here.skipped) + first));
        return outcome;
    }
    if (!is_small(index)) return DEFERS;
    int64_t skip = small(index) - first;
    if (skip < 0) return FAILS;
    for (; skip && is_cons(list); skip--) list = argument(list, 1);
    s->fuel -= small(index) - skip;
    if (is_cons(list)) return answer(s, element, as_compound(list)->args[0]);
    if (!is_cell(list)) return FAILS;
    return skip > MAX_ITEMS ? DEFERS : answer(s, list, open_list_with(s, element, skip));
}

static Outcome nth0(Machine *s, Request *request) { return nth(s, request, 0); }
static Outcome nth1(Machine *s, Request *request) { return nth(s, request, 1); }

static Outcome append(Machine *s, Request *request) {
    Value front = request->args[0], back = request->args[1], whole = request->args[2];
    SCRATCH(items);
    Value tail = list_parts(s, front, &items);
    if (tail == NIL) return answer(s, whole, make_list(s, items.items, items.count, back));
    if (!is_cell(tail)) return FAILS;
    int64_t ending;
    items.count = 0;
    if (list_end(s, back, &ending) != NIL || list_parts(s, whole, &items) != NIL)
        return go_on_with(s, request, s->atoms.append, 3, request->args);
    if (ending > items.count) return FAILS;
    uint32_t split = items.count - (uint32_t)ending;
    answer(s, front, make_list(s, items.items, split, NIL));
    return answer(s, back, make_list(s, items.items + split, (uint32_t)ending, NIL));
}

static Outcome select_item(Machine *s, Request *request) {
    Value element = request->args[0], list = request->args[1], others = request->args[2];
    int64_t length;
    if (!request->state && (is_cell(list_end(s, list, &length)) || (length > SHORT_LIST && is_cell(element))))
        return go_on_with(s, request, s->atoms.select, 3, (Value[]){list, element, others});
    Cursor here;
    Outcome outcome = next_candidate(s, request, element, list, &here);
    if (outcome == FAILS) return FAILS;
    SCRATCH(front);
    for (; list != here.rest; list = argument(list, 1)) push(s, &front, argument(list, 0));
    s->fuel -= front.count;
    answer(s, element, argument(list, 0));
    answer(s, others, make_list(s, front.items, front.count, argument(list, 1)));
    return outcome;
}

static Outcome length(Machine *s, Request *request) {
    int64_t known;
    Value wanted = request->args[1], tail = list_end(s, request->args[0], &known);
    if (tail == NIL && (is_cell(wanted) || is_natural(wanted))) return answer(s, wanted, INTEGER(known));
    if (!is_cell(tail) || !is_natural(wanted) || small(wanted) > MAX_ITEMS) return DEFERS;
    if (small(wanted) < known) return FAILS;
    SCRATCH(items);
    add_new_variables(s, &items, small(wanted) - known);
    return answer(s, tail, list_of(s, &items));
}

static Outcome reverse(Machine *s, Request *request) {
    Value list = request->args[0], reversed = NIL;
    for (; is_cons(list); list = argument(list, 1)) reversed = cons(s, argument(list, 0), reversed);
    return list == NIL ? answer(s, request->args[1], reversed) : DEFERS;
}

static Outcome last_item(Machine *s, Request *request) {
    Value list = request->args[0], item = 0;
    for (; is_cons(list); list = argument(list, 1), s->fuel--) item = argument(list, 0);
    return list != NIL ? DEFERS : item ? answer(s, request->args[1], item) : FAILS;
}

static Outcome delete_items(Machine *s, Request *request) {
    Value list = request->args[0], unwanted = request->args[1];
    SCRATCH(kept);
    for (; is_cons(list); list = argument(list, 1), s->fuel--) {
        Value item = argument(list, 0);
        if (!could_match(unwanted, item) || !unifiable(s, unwanted, item)) push(s, &kept, item);
    }
    if (list != NIL || !is_cell(request->args[2])) return DEFERS;
    return answer(s, request->args[2], list_of(s, &kept));
}

static bool has_only_integers_and_atoms(Value list) {
    while (is_cons(list) && (is_integer(argument(list, 0)) || is_atom(argument(list, 0))))
        list = argument(list, 1);
    return list == NIL;
}

static Outcome set_operation(Machine *s, Request *request, Value name, bool keeps_shared, Value tail) {
    Value list = request->args[0];
    if (!has_only_integers_and_atoms(list) || !has_only_integers_and_atoms(request->args[1]))
        return go_on_with(s, request, name, 3, request->args);
    SCRATCH(others);
    SCRATCH(kept);
    list_parts(s, request->args[1], &others);
    if (others.count > LONGEST_SCANNED) return DEFERS;
    for (; list != NIL; list = argument(list, 1), s->fuel--) {
        Value item = argument(list, 0);
        if (has_type(item, BIG_INTEGER)) return DEFERS;
        uint32_t at = 0;
        while (at < others.count && others.items[at] != item) at++;
        if ((at < others.count) == keeps_shared) push(s, &kept, item);
    }
    return answer(s, request->args[2], make_list(s, kept.items, kept.count, tail));
}

static Outcome subtract(Machine *s, Request *request) {
    return set_operation(s, request, s->atoms.subtract, false, NIL);
}
static Outcome intersection(Machine *s, Request *request) {
    return set_operation(s, request, s->atoms.intersection, true, NIL);
}
static Outcome set_union(Machine *s, Request *request) {
    return set_operation(s, request, s->atoms.union_, false, request->args[1]);
}

static Outcome flatten(Machine *s, Request *request) {
    SCRATCH(todo);
    SCRATCH(items);
    int64_t cells = 0;
    for (push(s, &todo, request->args[0]); todo.count;) {
        Value term = pop(&todo);
        for (; is_cons(term); term = argument(term, 0)) {
            if (++cells > MAX_ITEMS) return DEFERS;
            push(s, &todo, argument(term, 1));
        }
        if (term != NIL) push(s, &items, term);
    }
    s->fuel -= cells;
    return answer(s, request->args[1], list_of(s, &items));
}

static Outcome numlist(Machine *s, Request *request) {
    Value low = request->args[0], high = request->args[1], list = NIL;
    if (!both_small(low, high) || small(high) - small(low) >= MAX_ITEMS) return DEFERS;
    for (int64_t each = small(high); each >= small(low); each--) list = cons(s, INTEGER(each), list);
    return list == NIL ? FAILS : answer(s, request->args[2], list);
}

static Outcome sum_list(Machine *s, Request *request) {
    Value list = request->args[0];
    int64_t whole = 0;
    for (; is_cons(list) && is_small(argument(list, 0)); list = argument(list, 1), s->fuel--)
        if (!fits_small(whole += small(argument(list, 0)))) return DEFERS;
    if (list == NIL) return answer(s, request->args[1], INTEGER(whole));
    double total = (double)whole;
    for (; is_cons(list); list = argument(list, 1), s->fuel--) {
        Value item = argument(list, 0);
        if (!is_small(item) && !has_type(item, FLOAT)) return DEFERS;
        total += is_small(item) ? (double)small(item) : ((Float *)item)->value;
    }
    return list == NIL && isfinite(total) ? answer(s, request->args[1], new_float(s, total)) : DEFERS;
}

/* Arithmetic decides between numbers that are equal but not identical, such as 1 and 1.0. */
static Outcome extreme_number(Machine *s, Request *request, int wanted) {
    Value list = request->args[0], best = 0;
    for (; is_cons(list); list = argument(list, 1), s->fuel--) {
        Value item = argument(list, 0);
        if (!is_small(item) && !(has_type(item, FLOAT) && isfinite(((Float *)item)->value))) return DEFERS;
        int order = !best                    ? wanted
                    : both_small(item, best) ? order_of(s, item, best)
                                             : compare_numbers(s, item, best);
        if (order == wanted) best = item;
        else if (!order && !same_atomic(item, best)) return DEFERS;
    }
    return list != NIL ? DEFERS : best ? answer(s, request->args[1], best) : FAILS;
}

static Outcome max_list(Machine *s, Request *request) { return extreme_number(s, request, 1); }
static Outcome min_list(Machine *s, Request *request) { return extreme_number(s, request, -1); }

const NamedBuiltIn LIST_BUILT_INS[] = {
    {"member", 2, member},     {"memberchk", 2, memberchk},
    {"nth0", 3, nth0},         {"nth1", 3, nth1},
    {"append", 3, append},     {"select", 3, select_item},
    {"length", 2, length},     {"reverse", 2, reverse},
    {"last", 2, last_item},    {"delete", 3, delete_items},
    {"flatten", 2, flatten},   {"numlist", 3, numlist},
    {"sum_list", 2, sum_list}, {"sumlist", 2, sum_list},
    {"max_list", 2, max_list}, {"min_list", 2, min_list},
    {"subtract", 3, subtract}, {"intersection", 3, intersection},
    {"union", 3, set_union},   {NULL},
};
