/* Makes the records that direct firing has deferred. See python_engine/deferred.py.
 *
 * A direct firing takes two entries of the trail, as its records will: the root of the class that it bound,
 * or else NULL, and then the constraint's address plus 1.
 */
#include "runtime.h"

Record DEFERRED_CONFLICT = {{.marked = REACHED}};

static void make_records(Machine *s, uint32_t at) {
    Constraint *c = as_constraint(s->trail.items[at + 1] - 1);
    Value root = s->trail.items[at], sides[2];
    const Rule *rule = &RULES[c->removed_by / 2];
    for (int side = 0; side < 2; side++)
        sides[side] = rule->sides[side] < 0 ? rule->constant : c->args[rule->sides[side]];
    Firing *firing = allocate(s, FIRING, sizeof(Firing) + sizeof(Value));
    *firing = (Firing){{{FIRING, .rule = c->removed_by / 2}}};
    firing->heads[0] = c;
    if (root) {
        Cell *left = as_cell(sides[c->removed_by & 1]);
        Edge *edge = allocate(s, BINDING, sizeof(Edge));
        *edge = (Edge){{BINDING}, left, sides[~c->removed_by & 1], as_cell(root), &firing->record};
        add_to_forest(s, edge);
        s->trail.items[at + 1] = (Value)edge;
    } else {
        Check *check = allocate(s, CHECK, sizeof(Check));
        *check = (Check){{{CHECK}}, sides[0], sides[1], &firing->record};
        s->trail.items[at + 1] = (Value)check;
    }
    s->trail.items[at] = (Value)firing;
}

void make_deferred_records(Machine *s) {
    if (!HAS_DIRECT_FIRINGS) return;
    for (uint32_t at = (uint32_t)s->deferred_from, count = s->trail.count; at < count; at++)
        if (is_deferred(s->trail.items[at])) make_records(s, at - 1);
    s->deferred_from = s->trail.count;
    if (s->conflict == &DEFERRED_CONFLICT) s->conflict = as_record(last(&s->trail));
}
