/* Makes the records that direct firing has deferred. See python_engine/deferred.py.
 *
 * A direct firing takes two entries of the trail, as its records will: the root of the class that it bound,
 * or else NULL, and then the constraint's address plus 1. So does an input such as `X = 1` under a new label,
 * with the label in place of the constraint.
 */
#include "runtime.h"

Record DEFERRED_CONFLICT = {{.marked = REACHED}};

static void make_input_records(Machine *s, uint32_t at) {
    Label *label = (Label *)(s->trail.items[at + 1] - 1);
    Cell *root = as_cell(s->trail.items[at]);
    Edge *edge = allocate(s, BINDING, sizeof(Edge));
    *edge = (Edge){{BINDING}, label->assigned, root->val, root, &label->record};
    add_to_forest(s, edge);
    s->trail.items[at] = (Value)label;
    s->trail.items[at + 1] = (Value)edge;
}

static void make_firing_records(Machine *s, uint32_t at) {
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
    for (uint32_t at = (uint32_t)s->deferred_from, count = s->trail.count; at < count; at++) {
        if (!is_deferred(s->trail.items[at])) continue;
        if (type_of(s->trail.items[at] - 1) == LABEL) make_input_records(s, at - 1);
        else make_firing_records(s, at - 1);
    }
    s->deferred_from = s->trail.count;
    if (s->conflict != &DEFERRED_CONFLICT) return;
    schedule_unwoken(s);
    s->conflict = as_record(last(&s->trail));
}
