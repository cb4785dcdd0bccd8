/* Records a firing. See runtime/firing.py. */
#include "runtime.h"

void propagate(Machine *s, int rule, Constraint *const *heads) {
    if (remember(s, rule, heads)->id <= s->floor) new_firing(s, PROPAGATION, rule, heads);
}

static void fire_for_good(Machine *s, int number, Constraint *const *heads) {
    const Rule *rule = &RULES[number];
    for (int at = rule->kept_count; at < rule->head_count; at++) discard(s, heads[at]);
    if (rule->kept_count == rule->head_count) propagate(s, number, heads);
}

Record *fire_eagerly(Machine *s, int rule, Constraint *const *heads, int read_count, const Value *reads) {
    SCRATCH(premises);
    if (read_count) causes_read(s, read_count, reads, &premises);
    if (s->lazy && !premises.count) return record_firing(s, rule, heads);
    causes_of_match(s, rule, heads, &premises);
    if (!premises.count && !RULES[rule].reads_late) {
        fire_for_good(s, rule, heads);
        return NULL;
    }
    Record *firing = record_firing(s, rule, heads);
    set_premises(s, firing, &premises);
    return firing;
}

void rely(Machine *s, Record *firing, int count, const Value *terms) {
    if (!s->recording) return;
    SCRATCH(causes);
    causes_read(s, count, terms, &causes);
    if (!causes.count) return;
    List *premises = premises_of(s, firing);
    uint32_t start = premises->count;
    for (uint32_t at = 0; at < causes.count; at++)
        if (causes.items[at] != (Value)firing) push(s, premises, causes.items[at]);
    if (premises->count > start) note(s, READING, firing, start);
}
