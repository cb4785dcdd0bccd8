/* Where constraints are kept and found. A handler inlines these for each kind, so that the loops unroll. */
#pragma once

enum { FIRST_SWEEP = 16, SHORT_WATCH = 32 };

/* tables.c */

Constraint *unstored(Machine *s, int kind, const Value *args, Record *cause);
void restore(Machine *s, Constraint *c);
void list_later(Machine *s, Constraint *c);
void relist(Machine *s);
void rewatch(Machine *s, Constraint *c);
void rejoin_classes(Machine *s, Constraint *c);
void watch_cell(Machine *s, Constraint *c, Cell *cell);
void cells_to_watch(Machine *s, Value term, List *cells);
void trim(List *constraints, bool are_members);
void sweep(List *constraints, bool are_members);
void live_members(Machine *s, int kind, List *found);
uint32_t first_newer(const List *members, int64_t serial, int64_t relisted);
void note(Machine *s, Type type, void *subject, uint32_t first_read);
uint32_t count_older(const Value *constraints, uint32_t count, int64_t limit);
uint32_t count_older_near(const Value *constraints, uint32_t count, int64_t limit, uint32_t guess);

/* indexes.c */

void file(Machine *s, Constraint *c);
void unfile(Machine *s, Constraint *c);
void refile(Machine *s, const List *watchers);
void build_index(Machine *s, int number);
void drop_indexes(Machine *s);
void enlarge_index(Machine *s, Index *index);
void file_away_from_home(Machine *s, Index *index, Slot *slot, uint64_t key, Constraint *c);
void add_to_slot(Machine *s, Slot *slot, Constraint *c);
void take_from_slot(Machine *s, Slot *slot, int number);
bool take_out_at_once(Machine *s, Constraint *c, int number);

typedef struct {
    const Value *items;
    uint32_t count;
} Candidates;

static inline uint64_t home_in(const Index *index, uint64_t key) {
    return key * index->multiplier >> index->shift;
}

/* Where the key is, or would go. In a direct index, another key may be there. */
static inline Slot *slot_of(const Index *index, uint64_t key) {
    uint64_t at = home_in(index, key);
    while (UNLIKELY(index->slots[at].key != key) && index->slots[at].key && !index->is_direct)
        at = (at + 1) & index->mask;
    return &index->slots[at];
}

static inline Bucket *bucket_in(const Slot *slot) {
    return slot->content & 1 ? (Bucket *)(slot->content - 1) : NULL;
}

INLINE uint64_t *key_in(Constraint *c, int number) {
    const Kind *kind = &KINDS[INDEXES[number].kind];
    return &c->args[kind->arity + number - kind->first_index];
}

INLINE void file_in(Machine *s, Constraint *c, int number) {
    Index *index = &s->indexes[number];
    uint64_t key = *key_in(c, number) = INDEXES[number].key_of(c->args) | 1;
    Slot *slot = slot_of(index, key);
    if (slot->key == key) return add_to_slot(s, slot, c);
    if (UNLIKELY(slot->key || slot != index->slots + home_in(index, key)))
        return file_away_from_home(s, index, slot, key, c);
    *slot = (Slot){key, (Value)c};
    if (UNLIKELY(2 * ++index->used > index->mask)) enlarge_index(s, index);
}

INLINE void unfile_from(Machine *s, Constraint *c, int number) {
    Slot *slot = slot_of(&s->indexes[number], *key_in(c, number));
    *key_in(c, number) = 0;
    take_from_slot(s, slot, number);
}

INLINE void set_up_constraint(Machine *s, Constraint *c, int kind, const Value *args, Record *cause) {
    c->id = ++s->serial;
    c->cause = cause;
    c->history = NULL;
    c->next_unlisted = NULL;
    c->kind = (uint16_t)kind;
    c->never_woken = c->was_woken = c->has_absorbed = c->is_touched = c->is_seen = c->was_open = false;
#pragma GCC unroll 8
    for (int at = 0; at < KINDS[kind].arity; at++) c->args[at] = args[at];
}

INLINE Constraint *allocate_constraint(Machine *s, int kind) {
    size_t words = KINDS[kind].arity + KINDS[kind].index_count;
    return allocate(s, CONSTRAINT, sizeof(Constraint) + words * sizeof(Value));
}

INLINE Constraint *new_constraint(Machine *s, int kind, const Value *args, Record *cause) {
    Constraint *c = allocate_constraint(s, kind);
    set_up_constraint(s, c, kind, args, cause);
    return c;
}

/* The last of the chain points to itself. */
static inline Constraint *after_unlisted(Constraint *c) {
    return c->next_unlisted == c ? NULL : c->next_unlisted;
}

static inline bool is_due_a_sweep(const List *list) {
    return is_power_of_two(list->count) && list->count >= FIRST_SWEEP;
}

INLINE void add_member(Machine *s, int kind, Constraint *c) {
    List *members = &s->tables[kind].members;
    push(s, members, (Value)c);
    c->object.is_member = true;
    if (UNLIKELY(members->count >= 4 * FIRST_SWEEP && is_power_of_two(members->count))) sweep(members, true);
}

/* Lets joins and bindings find a new member of a table. */
INLINE void watch_and_file(Machine *s, int number, Constraint *c, const Value *args) {
    const Kind *kind = &KINDS[number];
    bool has_objects = false;
#pragma GCC unroll 8
    for (int at = 0; at < kind->watched_count; at++) has_objects |= is_object(args[kind->watched[at]]);
    if (has_objects) rewatch(s, c);
#pragma GCC unroll 4
    for (int at = kind->first_index; at < kind->first_index + kind->index_count; at++)
        if (s->indexes[at].slots) file_in(s, c, at);
}

INLINE Constraint *store(Machine *s, int kind, const Value *args, Record *cause) {
    Constraint *c = new_constraint(s, kind, args, cause);
    if ((cause && s->recording) || s->choices.count) push(s, &s->trail, (Value)c);
    c->object.live_kind = (uint32_t)kind + 1;
    c->never_woken = !s->labelled;
    add_member(s, kind, c);
    watch_and_file(s, kind, c, args);
    return c;
}

static inline void remove_constraint(Machine *s, Constraint *c) {
    if (!is_live(c)) return;
    c->object.live_kind = 0;
    if (s->has_indexes) unfile(s, c);
}

/* Removes a live constraint for good. */
INLINE void discard(Machine *s, int number, Constraint *c) {
    const Kind *kind = &KINDS[number];
    if (c->id <= s->floor) note(s, REMOVAL, c, 0);
    c->object.live_kind = 0;
#pragma GCC unroll 4
    for (int at = kind->first_index; at < kind->first_index + kind->index_count; at++)
        if (s->indexes[at].slots) unfile_from(s, c, at);
}

INLINE Candidates candidates_for(Machine *s, int number, uint64_t key) {
    const Index *index = &s->indexes[number];
    if (UNLIKELY(!index->slots)) build_index(s, number);
    Slot *slot = slot_of(index, key | 1);
    if (slot->key != (key | 1)) return (Candidates){0};
    Bucket *bucket = bucket_in(slot);
    if (!bucket) return (Candidates){&slot->content, 1};
    s->fuel -= bucket->count;
    return (Candidates){bucket->items, bucket->count};
}

static inline Candidates lookup(Machine *s, int number, uint64_t key) {
    return candidates_for(s, number, key);
}

static inline bool has_short_watch(Value v) {
    return is_cell(v) && watchers_of(as_cell(v))->count <= SHORT_WATCH;
}

static inline Candidates watching(Value root) {
    List *watchers = watchers_of(as_cell(root));
    return (Candidates){watchers->items, watchers->count};
}

/* How many candidates have an id below the limit. `guess` is how many there were. */
static inline uint32_t older(Candidates candidates, int64_t limit, uint32_t guess) {
    if (LIKELY(limit >= NEWEST)) return candidates.count;
    return count_older_near(candidates.items, candidates.count, limit, guess);
}
