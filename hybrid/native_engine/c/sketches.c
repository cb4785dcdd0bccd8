/* Makes the records of shortcuts when they are needed. See runtime/sketches.py.
 *
 * A sketch takes two entries of the trail, as its records will: the root of the class that it bound, or else
 * NULL, and then the constraint's address plus 1.
 */
#include "runtime.h"

Record SKETCHED = {{.marked = true}};

static void flesh_out_one(Machine *s, uint32_t at) {
    Constraint *c = as_constraint(s->trail.items[at + 1] - 1);
    Value root = s->trail.items[at], sides[2];
    const Rule *rule = &RULES[c->shortcut / 2];
    for (int side = 0; side < 2; side++)
        sides[side] = rule->sides[side] < 0 ? rule->constant : c->args[rule->sides[side]];
    Firing *firing = allocate(s, FIRING, sizeof(Firing) + sizeof(Value));
    *firing = (Firing){{{FIRING, .number = c->shortcut / 2}}};
    firing->heads[0] = c;
    if (root) {
        Cell *left = as_cell(sides[c->shortcut & 1]);
        Edge *edge = allocate(s, BINDING, sizeof(Edge));
        *edge = (Edge){{BINDING}, left, sides[~c->shortcut & 1], as_cell(root), &firing->record};
        if (left->edge) reroot(left);
        left->edge = edge;
        s->trail.items[at + 1] = (Value)edge;
    } else {
        Check *check = allocate(s, CHECK, sizeof(Check));
        *check = (Check){{{CHECK}}, sides[0], sides[1], &firing->record};
        s->trail.items[at + 1] = (Value)check;
    }
    s->trail.items[at] = (Value)firing;
}

void flesh_out(Machine *s) {
    if (!HAS_SHORTCUTS) return;
    for (uint32_t at = (uint32_t)s->fleshed, count = s->trail.count; at < count; at++)
        if (is_sketch(s->trail.items[at])) flesh_out_one(s, at - 1);
    s->fleshed = s->trail.count;
    if (s->conflict == &SKETCHED) s->conflict = as_record(last(&s->trail));
}
