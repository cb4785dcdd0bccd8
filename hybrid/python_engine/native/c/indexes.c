/* Hash indexes. A bucket is sorted by id and holds all constraints with one 64-bit key, which matching then
 * tells apart. One that leaves stays behind until there are enough such to tidy. */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

static inline uint64_t *key_in(Constraint *c, int number) {
    const Kind *kind = &KINDS[c->kind];
    return &c->args[kind->arity + number - kind->first_index];
}

static void resize(Machine *s, Index *index, uint64_t size) {
    Index old = *index;
    index->slots = allocate_outside(s, size, sizeof(Bucket));
    index->mask = size - 1;
    for (uint64_t at = 0; old.slots && at <= old.mask; at++)
        if (old.slots[at].key) *slot_of(index, old.slots[at].key) = old.slots[at];
    free(old.slots);
}

static void set_items(Bucket *bucket, List items) {
    bucket->first = (Value)items.items;
    bucket->count = items.count;
    bucket->capacity = items.capacity;
}

static void add_to_bucket(Machine *s, Bucket *bucket, Constraint *c) {
    List items = {items_of(bucket), bucket->count, bucket->capacity ? bucket->capacity : 1};
    uint32_t at = items.count;
    if (as_constraint(last(&items))->id >= c->id) {
        at = count_older(items.items, items.count, c->id);
        if (items.items[at] == (Value)c) return;
    }
    extend(s, &items, 1);
    if (at < bucket->count) memmove(items.items + at + 1, items.items + at, (bucket->count - at) * sizeof(Value));
    items.items[at] = (Value)c;
    set_items(bucket, items);
}

static inline void file_in(Machine *s, Constraint *c, int number) {
    Index *index = &s->indexes[number];
    uint64_t key = *key_in(c, number) = INDEXES[number].key_of(c->args) | 1;
    Bucket *bucket = slot_of(index, key);
    if (bucket->key) {
        add_to_bucket(s, bucket, c);
        bucket->live++;
        return;
    }
    *bucket = (Bucket){key, (Value)c, .count = 1, .live = 1};
    if (2 * ++index->used > index->mask) resize(s, index, 4 * (index->mask + 1));
}

/* Moves later slots up, so that probing needs no marks for deleted ones. */
static inline void empty_slot(Index *index, Bucket *bucket) {
    uint64_t hole = (uint64_t)(bucket - index->slots), mask = index->mask;
    for (uint64_t at = (hole + 1) & mask; index->slots[at].key; at = (at + 1) & mask) {
        if (((at - (index->slots[at].key >> 1)) & mask) >= ((at - hole) & mask)) {
            index->slots[hole] = index->slots[at];
            hole = at;
        }
    }
    index->slots[hole] = (Bucket){0};
    index->used--;
}

static bool is_filed_under(Value constraint, int number, uint64_t key) {
    return *key_in(as_constraint(constraint), number) == key;
}

/* Into a new block, since a loop over partners may be reading the old one. */
static void tidy(Machine *s, Bucket *bucket, int number) {
    List kept = {0};
    grow(s, &kept, bucket->live + 1);
    for (Value *item = items_of(bucket), *end = item + bucket->count; item < end; item++)
        if (is_filed_under(*item, number, bucket->key)) kept.items[kept.count++] = *item;
    set_items(bucket, kept);
}

static inline void unfile_from(Machine *s, Constraint *c, int number) {
    Bucket *bucket = slot_of(&s->indexes[number], *key_in(c, number));
    *key_in(c, number) = 0;
    if (!--bucket->live) {
        empty_slot(&s->indexes[number], bucket);
        return;
    }
    while (!is_filed_under(items_of(bucket)[bucket->count - 1], number, bucket->key)) bucket->count--;
    if (bucket->count - bucket->live > bucket->live / 4 + 2) tidy(s, bucket, number);
}

void file(Machine *s, Constraint *c) {
    const Kind *kind = &KINDS[c->kind];
    for (int number = kind->first_index; number < kind->first_index + kind->index_count; number++)
        if (s->indexes[number].slots) file_in(s, c, number);
}

void unfile(Machine *s, Constraint *c) {
    const Kind *kind = &KINDS[c->kind];
    for (int number = kind->first_index; number < kind->first_index + kind->index_count; number++)
        if (s->indexes[number].slots) unfile_from(s, c, number);
}

/* Keys hold values and roots, so they change with them. */
void refile(Machine *s, const List *watchers) {
    for (uint32_t at = 0; at < watchers->count; at++) {
        Constraint *c = as_constraint(watchers->items[at]);
        if (is_live(c) && s->tables[c->kind].has_indexes) {
            unfile(s, c);
            file(s, c);
        }
    }
}

void build_index(Machine *s, int number) {
    SCRATCH(members);
    live_members(s, INDEXES[number].kind, &members);
    sort_by(&members, offsetof(Constraint, id));
    resize(s, &s->indexes[number], 8);
    for (uint32_t at = 0; at < members.count; at++) file_in(s, as_constraint(members.items[at]), number);
    s->swift = false;
    s->has_indexes = s->tables[INDEXES[number].kind].has_indexes = true;
}
