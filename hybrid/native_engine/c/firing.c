/* Records a firing. See python_engine/firing.py. */
#include "runtime.h"

void propagate(Machine *s, int rule, Constraint *const *heads) {
    if (remember(s, rule, heads)->id <= s->floor) new_firing(s, PROPAGATION, rule, heads);
}

static void fire_for_good(Machine *s, int number, Constraint *const *heads) {
    const Rule *rule = &RULES[number];
    for (int at = rule->kept_count; at < rule->head_count; at++)
        if (is_live(heads[at])) discard(s, heads[at]->kind, heads[at]);
    if (rule->kept_count == rule->head_count) propagate(s, number, heads);
}

Record *fire_eagerly(Machine *s, int rule, Constraint *const *heads, int read_count,
                     const Value *terms_read) {
    SCRATCH(premises);
    SCRATCH(reads);
    Value all_read = 1;
    for (int at = 0; at < read_count; at++) all_read &= terms_read[at];
    if (!is_small(all_read)) readings(s, read_count, terms_read, &reads);
    if (!s->in_frame && !RULES[rule].reads_late) {
        SCRATCH(equalities);
        claims_of_match(s, rule, heads, &premises, &equalities);
        causes_of(s, &equalities, 0, &premises);
        causes_of(s, &reads, 0, &premises);
        if (!premises.count) {
            fire_for_good(s, rule, heads);
            return NULL;
        }
    }
    Record *firing = record_firing(s, rule, heads);
    push_all(s, &((Firing *)firing)->reads, &reads);
    if (premises.count) set_premises(s, firing, &premises);
    return firing;
}

void rely(Machine *s, Record *firing, int count, const Value *terms) {
    if (!s->recording) return;
    List *reads = &((Firing *)firing)->reads;
    uint32_t start = reads->count;
    readings(s, count, terms, reads);
    if (reads->count == start) return;
    firing->object.state &= ~HAS_PREMISES;
    note(s, READING, firing, start);
}
