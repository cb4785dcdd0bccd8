/* Records a firing, with its history and subsumption. Generated code inlines the common cases. */
#pragma once

/* firing.c */

Record *fire_eagerly(Machine *s, int rule, Constraint *const *heads, int read_count, const Value *reads);
void rest_on(Machine *s, Record *firing, const List *claims);
void rely(Machine *s, Record *firing, int count, const Value *terms);
void propagate(Machine *s, int rule, Constraint *const *heads);

/* subsumption.c */

enum { MOST_DERIVED = 4096 };  /* before a call commits the trail */
enum { LEAST_SUBSUMED = 128 }; /* that make it worth looking for what can be forgotten early */

extern Record UNDONE_CAUSE; /* stands in for any, so that it can be freed */

void forget_subsumed(Machine *s, const List *committed);
void forget_subsumed_early(Machine *s);
void push_rederivation(Machine *s, const Constraint *lost);

static inline bool subsumes(Value entry) {
    return type_of(entry) == FIRING && ((Object *)entry)->state & SUBSUMES;
}

static inline bool is_rederivable(const Record *cause) {
    return cause && cause->object.type == FIRING && RULES[cause->object.rule].is_rederivable &&
           !reads_of(cause)->count;
}

/* history.c */

bool has_fired(int rule, Constraint *const *heads);
void remember(Machine *s, int rule, Constraint *const *heads);
void forget(int rule, Constraint *const *heads);

INLINE Record *new_firing(Machine *s, Type type, int rule, Constraint *const *heads) {
    int count = RULES[rule].head_count;
    Firing *firing = (Firing *)new_record(s, type, sizeof(Firing) + count * sizeof(Value));
    firing->record.object.rule = (uint32_t)rule;
    firing->reads = (List){0};
    for (int at = 0; at < count; at++) firing->heads[at] = heads[at];
    return &firing->record;
}

INLINE Record *record_firing(Machine *s, int number, Constraint *const *heads) {
    const Rule *rule = &RULES[number];
    Record *firing = new_firing(s, FIRING, number, heads);
    for (int at = rule->kept_count; at < rule->head_count; at++) remove_constraint(s, heads[at]);
    if (rule->kept_count == rule->head_count) remember(s, number, heads);
    if (rule->is_rederivable) s->derived++;
    if (rule->subsumes) {
        firing->object.state = SUBSUMES;
        s->subsumed++;
    }
    return firing;
}

/* Only the commonest case is inline, as each copy costs compile time. */
INLINE Record *fire(Machine *s, int rule, Constraint *const *heads, int read_count, const Value *reads) {
    if (RULES[rule].head_count == 1 && !read_count && s->in_frame) return record_firing(s, rule, heads);
    return fire_eagerly(s, rule, heads, read_count, reads);
}

bool is_permanent_match(Machine *s, int rule, Constraint *const *heads);

/* See plan.NotAbsorbed. */
INLINE Record *fire_without_history(Machine *s, int rule, Constraint *const *heads) {
    if (!s->recording || (!s->in_frame && is_permanent_match(s, rule, heads))) return NULL;
    SmallFiring *firing = allocate(s, FIRING, sizeof(SmallFiring) + RULES[rule].head_count * sizeof(Value));
    *firing = (SmallFiring){{FIRING, .state = SMALL, .rule = (uint32_t)rule}};
    for (int at = 0; at < RULES[rule].head_count; at++) firing->heads[at] = heads[at];
    push(s, &s->trail, (Value)firing);
    s->derived++;
    return (Record *)firing;
}
