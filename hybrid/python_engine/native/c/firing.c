/* Records a firing. See runtime/firing.py. */
#include "runtime.h"

static inline Record *new_firing(Machine *s, Type type, int rule, Constraint *const *heads) {
    int count = RULES[rule].head_count;
    Firing *firing = (Firing *)new_record(s, type, sizeof(Firing) + count * sizeof(Value));
    firing->record.object.number = (uint32_t)rule;
    for (int at = 0; at < count; at++) firing->heads[at] = heads[at];
    return &firing->record;
}

void propagate(Machine *s, int rule, Constraint *const *heads) {
    if (remember(s, rule, heads)->id <= s->floor) new_firing(s, PROPAGATION, rule, heads);
}

static void fire_for_good(Machine *s, int number, Constraint *const *heads) {
    const Rule *rule = &RULES[number];
    for (int at = rule->kept_count; at < rule->head_count; at++) discard(s, heads[at]);
    if (rule->kept_count == rule->head_count) propagate(s, number, heads);
}

static inline Record *record_firing(Machine *s, int number, Constraint *const *heads) {
    const Rule *rule = &RULES[number];
    Record *firing = new_firing(s, FIRING, number, heads);
    for (int at = rule->kept_count; at < rule->head_count; at++) remove_constraint(s, heads[at]);
    if (rule->kept_count == rule->head_count) remember(s, number, heads);
    return firing;
}

static __attribute__((noinline)) Record *fire_eagerly(Machine *s, int rule, Constraint *const *heads,
                                                      int read_count, const Value *reads) {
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

Record *fire(Machine *s, int rule, Constraint *const *heads, int read_count, const Value *reads) {
    return s->lazy && !read_count ? record_firing(s, rule, heads) : fire_eagerly(s, rule, heads, read_count, reads);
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
