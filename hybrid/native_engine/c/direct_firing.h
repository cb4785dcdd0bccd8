/* Direct firing. See python_engine/direct_firing.py; the loop of WAKE_DIRECTLY is generated. */
#pragma once

/* deferred.c */

extern Record DEFERRED_CONFLICT; /* stands in for the record of a clash */

void make_deferred_records(Machine *s);

static inline bool is_deferred(Value entry) { return entry & 1; }

/* Fires a rule whose equation has these values, if one is immediate. True if the next constraint can wake. */
INLINE bool fire_directly(Machine *s, uint32_t *height, Constraint *c, uint32_t rule, Value left,
                          Value right) {
    bool binds_right = is_object(right);
    Value root = binds_right ? right : left, value = binds_right ? left : right;
    bool binds = is_object(root);
    if (is_object(value) || (binds && type_of(root) != CELL)) return false;
    push_pair(s, &s->trail, binds ? root : 0, (Value)c + 1);
    s->firings++;
    c->object.live_kind = 0;
    c->removed_by = 2 * rule + binds_right;
    if (binds) {
        bind_and_wake(s, height, as_cell(root), value, true);
    } else if (root != value) {
        s->conflict = &DEFERRED_CONFLICT;
        return false;
    }
    return true;
}
