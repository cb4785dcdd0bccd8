/* The bags in which findall/3 collects answers. A header, so that the executor can inline them. */
#pragma once

#include "interpreter.h"

/* What findall/3 has found, the newest first. The bag itself is one whose item is 0. */
typedef struct Found {
    Object object;
    Value item;
    struct Found *older;
} Found;

static Value gather(Machine *s, const Found *bag, Value list) {
    for (const Found *each = bag->older; each; each = each->older) list = cons(s, each->item, list);
    return list;
}

static void add_to_bag(Machine *s, Found *bag, Value term) {
    Found *found = new_tuple(s, sizeof(Found));
    found->item = copy_term(s, term);
    found->older = bag->older;
    bag->older = found;
}
