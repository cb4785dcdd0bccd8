/* Sorting, and what else goes by the standard order of terms. */
#include <string.h>

#include "builtins.h"

typedef struct {
    Value key, item;
} Keyed;

/* Stable. `spare` has room for half the entries. With a direction of -1 it descends. */
static void merge_sort(Machine *s, Keyed *entries, Keyed *spare, uint32_t count, int direction) {
    if (count < 2) return;
    uint32_t half = count / 2;
    merge_sort(s, entries, spare, half, direction);
    merge_sort(s, entries + half, spare, count - half, direction);
    if (order_of(s, entries[half - 1].key, entries[half].key) != direction) return;
    memcpy(spare, entries, half * sizeof(Keyed));
    for (uint32_t left = 0, right = half; left < half;) {
        Keyed *place = entries + left + right - half;
        bool is_right = right < count && order_of(s, spare[left].key, entries[right].key) == direction;
        *place = is_right ? entries[right++] : spare[left++];
    }
    s->fuel -= count;
}

/* Replaces pairs of a key and an item with the sorted items. Of identical keys, `unique` keeps the first. */
static void sort_pairs(Machine *s, List *pairs, int direction, bool unique) {
    uint32_t count = pairs->count / 2;
    extend(s, pairs, count);
    Keyed *entries = (Keyed *)pairs->items;
    merge_sort(s, entries, entries + count, count, direction);
    pairs->count = 0;
    Value previous = 0;
    for (uint32_t at = 0; at < count; at++) {
        Keyed entry = entries[at];
        if (!unique || !at || order_of(s, previous, entry.key)) pairs->items[pairs->count++] = entry.item;
        previous = entry.key;
    }
}

/* The arguments are the list and the result. The key is an argument, or with 0 the whole item. */
static Outcome sort_on(Machine *s, const Value *args, int64_t key, int direction, bool unique) {
    SCRATCH(pairs);
    Value list = args[0];
    for (; is_cons(list); list = argument(list, 1)) {
        Value item = argument(list, 0);
        if (key && (!is_compound(item) || arity_of(item) < key)) return DEFERS;
        push_pair(s, &pairs, key ? argument(item, (uint32_t)key - 1) : item, item);
    }
    if (list != NIL) return DEFERS;
    sort_pairs(s, &pairs, direction, unique);
    return answer(s, args[1], list_of(s, &pairs));
}

static Outcome sort(Machine *s, Request *request) { return sort_on(s, request->args, 0, 1, true); }
static Outcome msort(Machine *s, Request *request) { return sort_on(s, request->args, 0, 1, false); }

static Outcome sort_by_key(Machine *s, Request *request) {
    Value key = request->args[0], order = request->args[1];
    bool ascends = order == s->atoms.before || order == s->atoms.not_after;
    bool unique = order == s->atoms.before || order == s->atoms.after;
    if (!is_natural(key) || !(ascends || unique || order == s->atoms.not_before)) return DEFERS;
    return sort_on(s, request->args + 2, small(key), ascends ? 1 : -1, unique);
}

static Outcome keysort(Machine *s, Request *request) {
    return is_list_of_pairs(s, request->args[0]) ? sort_on(s, request->args, 1, 1, false) : DEFERS;
}

static Outcome list_to_set(Machine *s, Request *request) {
    SCRATCH(items);
    SCRATCH(places);
    SCRATCH(firsts);
    if (list_parts(s, request->args[0], &items) != NIL) return DEFERS;
    for (uint32_t at = 0; at < items.count; at++) push_pair(s, &places, items.items[at], INTEGER(at));
    sort_pairs(s, &places, 1, true);
    for (uint32_t at = 0; at < places.count; at++)
        push_pair(s, &firsts, places.items[at], items.items[small(places.items[at])]);
    sort_pairs(s, &firsts, 1, false);
    return answer(s, request->args[1], list_of(s, &firsts));
}

static Outcome extreme_member(Machine *s, Request *request, int wanted) {
    Value list = request->args[1], best = 0;
    for (; is_cons(list); list = argument(list, 1), s->fuel--)
        if (!best || order_of(s, argument(list, 0), best) == wanted) best = argument(list, 0);
    return list != NIL ? DEFERS : best ? answer(s, request->args[0], best) : FAILS;
}

static Outcome max_member(Machine *s, Request *request) { return extreme_member(s, request, 1); }
static Outcome min_member(Machine *s, Request *request) { return extreme_member(s, request, -1); }

static Outcome group_pairs_by_key(Machine *s, Request *request) {
    SCRATCH(pairs);
    if (!is_list_of_pairs(s, request->args[0])) return DEFERS;
    list_parts(s, request->args[0], &pairs);
    Value groups = NIL, values = NIL;
    while (pairs.count) {
        Value pair = pop(&pairs), key = argument(pair, 0);
        values = cons(s, argument(pair, 1), values);
        if (pairs.count && !order_of(s, argument(last(&pairs), 0), key)) continue;
        groups = cons(s, build_two(s, s->atoms.minus, key, values), groups);
        values = NIL;
    }
    return answer(s, request->args[1], groups);
}

static Outcome clumped(Machine *s, Request *request) {
    SCRATCH(items);
    if (list_parts(s, request->args[0], &items) != NIL) return DEFERS;
    Value runs = NIL;
    for (int64_t count = 1; items.count; count++) {
        Value item = pop(&items);
        if (items.count && !order_of(s, last(&items), item)) continue;
        runs = cons(s, build_two(s, s->atoms.minus, item, INTEGER(count)), runs);
        count = 0;
    }
    return answer(s, request->args[1], runs);
}

const NamedBuiltIn SORTING_BUILT_INS[] = {
    {"sort", 2, sort},
    {"list_to_ord_set", 2, sort},
    {"msort", 2, msort},
    {"sort", 4, sort_by_key},
    {"keysort", 2, keysort},
    {"list_to_set", 2, list_to_set},
    {"max_member", 2, max_member},
    {"min_member", 2, min_member},
    {"group_pairs_by_key", 2, group_pairs_by_key},
    {"clumped", 2, clumped},
    {NULL},
};
