/* Records a firing. See python_engine/firing.py. */
#include "runtime.h"

void propagate(Machine *s, int rule, Constraint *const *heads) {
    int old = 0;
    while (old < RULES[rule].head_count && heads[old]->id <= s->floor) old++;
    if (old == RULES[rule].head_count) new_firing(s, PROPAGATION, rule, heads);
    remember(s, rule, heads);
}

static void fire_for_good(Machine *s, int number, Constraint *const *heads) {
    const Rule *rule = &RULES[number];
    for (int at = rule->kept_count; at < rule->head_count; at++)
        if (is_live(heads[at])) discard(s, heads[at]->kind, heads[at]);
    if (rule->kept_count == rule->head_count) propagate(s, number, heads);
}

bool is_permanent_match(Machine *s, int rule, Constraint *const *heads) {
    for (int at = 0; at < RULES[rule].head_count; at++)
        if (heads[at]->cause) return false;
    SCRATCH(premises);
    SCRATCH(equalities);
    claims_of_match(s, rule, heads, &premises, &equalities);
    causes_of(s, &equalities, 0, &premises);
    return !premises.count;
}

Record *fire_eagerly(Machine *s, int rule, Constraint *const *heads, int read_count,
                     const Value *terms_read) {
    SCRATCH(premises);
    SCRATCH(reads);
    Value all_read = 1;
    for (int at = 0; at < read_count; at++) all_read &= terms_read[at];
    if (!is_small(all_read)) {
        int shallow = RULES[rule].shallow_reads;
        for (int at = 0; at < shallow; at++)
            if (is_cell(terms_read[at]) && !is_cell(deref(terms_read[at])))
                push_pair(s, &reads, terms_read[at], 0);
        readings(s, read_count - shallow, terms_read + shallow, &reads);
    }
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
    if (premises.count && !RULES[rule].subsumes) set_premises(s, firing, &premises);
    return firing;
}

enum { RECENT_CLAIMS = 64 }; /* a loop in a body reads the same again and again */

static bool is_news_to(Machine *s, const Firing *firing, Value *claim) {
    SCRATCH(causes);
    causes_of(s, &(List){claim, 2, 2}, 0, &causes);
    while (causes.count && last(&causes) == (Value)firing) pop(&causes);
    const List *reads = &firing->reads;
    for (uint32_t at = reads->count; causes.count && at && reads->count - at < 2 * RECENT_CLAIMS; at -= 2)
        if (reads->items[at - 2] == claim[0] && reads->items[at - 1] == claim[1]) return false;
    return causes.count;
}

void rest_on(Machine *s, Record *cause, const List *claims) {
    if (!cause || cause->object.type != FIRING || !s->recording || !claims->count) return;
    Firing *firing = (Firing *)cause;
    uint32_t start = firing->reads.count;
    make_deferred_records(s);
    for (Value *claim = claims->items; claim < claims->items + claims->count; claim += 2) {
        if (!is_news_to(s, firing, claim)) continue;
        if (firing->reads.count == start) note(s, READING, firing, start);
        push_pair(s, &firing->reads, claim[0], claim[1]);
        cause->object.state &= ~HAS_PREMISES;
    }
}

void rely(Machine *s, Record *firing, int count, const Value *terms) {
    if (!s->recording) return;
    SCRATCH(claims);
    readings(s, count, terms, &claims);
    rest_on(s, firing, &claims);
}
