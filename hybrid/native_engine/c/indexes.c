/* Hash indexes. A slot holds all constraints with one 64-bit key, which matching then tells apart. Several
 * are kept in a bucket, sorted by id, where one that leaves stays behind until there are enough such to tidy.
 *
 * Integers that lie close together are their own places: the index is then *direct*, and has no collisions.
 * Otherwise it is Fibonacci hashing (Knuth) with linear probing. If keys cluster, it takes another
 * multiplier.
 *
 * They are caches. So keeping them up never raises: if it gets no memory, it drops them all.
 */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

void drop_indexes(Machine *s) {
    for (int number = 0; number < INDEX_COUNT; number++) {
        PyMem_RawFree(s->indexes[number].slots);
        s->indexes[number] = (Index){0};
        s->tables[INDEXES[number].kind].has_indexes = false;
    }
}

static void rehash(Machine *s, Index *index, uint64_t size, bool is_direct) {
    Index old = *index;
    Slot *slots = try_allocate_outside(size, sizeof(Slot));
    if (!slots) return drop_indexes(s);
    index->slots = slots;
    index->mask = size - 1;
    index->shift = (uint8_t)__builtin_clzll(index->mask);
    index->is_direct = is_direct;
    index->multiplier = is_direct ? UINT64_C(1) << (index->shift - 1) : GOLDEN;
    for (int tried = 0; !is_direct && tried < index->long_probes; tried++)
        index->multiplier = mix(0, index->multiplier) | 1;
    for (uint64_t at = 0; old.slots && at <= old.mask; at++)
        if (old.slots[at].key) *slot_of(index, old.slots[at].key) = old.slots[at];
    PyMem_RawFree(old.slots);
}

/* It becomes direct if its keys span no more than its slots. */
void enlarge_index(Machine *s, Index *index) {
    uint64_t size = 2 * (index->mask + 1);
    int64_t least = INT64_MAX, most = INT64_MIN;
    for (uint64_t at = 0; at <= index->mask; at++) {
        if (!index->slots[at].key) continue;
        int64_t key = small(index->slots[at].key);
        least = key < least ? key : least;
        most = key > most ? key : most;
        if ((uint64_t)(most - least) >= size) return rehash(s, index, size, false);
    }
    rehash(s, index, size, true);
}

enum { LONG_PROBE = 12 }; /* it doubles with each change of multiplier, so that those are few */

/* For a new key whose first slot is taken. */
void file_away_from_home(Machine *s, Index *index, Slot *slot, uint64_t key, Constraint *c) {
    uint64_t distance = ((uint64_t)(slot - index->slots) - home_in(index, key)) & index->mask;
    if (index->is_direct || distance > (uint64_t)LONG_PROBE << index->long_probes) {
        index->long_probes += !index->is_direct;
        rehash(s, index, index->mask + 1, false);
        if (!index->slots) return;
        slot = slot_of(index, key);
    }
    *slot = (Slot){key, (Value)c};
    if (2 * ++index->used > index->mask) enlarge_index(s, index);
}

static Bucket *try_new_bucket(Machine *s, Slot *slot, uint64_t least) {
    uint64_t words = 8;
    while (words - 2 < least) words *= 2;
    Bucket *bucket = words > UINT32_MAX ? NULL : try_allocate(s, BLOCK, words * sizeof(Value));
    if (!bucket) return NULL;
    bucket->count = 0;
    bucket->capacity = (uint32_t)words - 2;
    slot->content = (Value)bucket + 1;
    return bucket;
}

void add_to_slot(Machine *s, Slot *slot, Constraint *c) {
    Bucket *bucket = bucket_in(slot);
    if (!bucket) {
        Value only = slot->content;
        if (!(bucket = try_new_bucket(s, slot, 2))) return drop_indexes(s);
        bucket->items[0] = only;
        bucket->count = bucket->object.count = 1;
    } else if (UNLIKELY(bucket->count == bucket->capacity)) {
        Bucket *full = bucket;
        if (!(bucket = try_new_bucket(s, slot, (uint64_t)full->count + 1))) return drop_indexes(s);
        memcpy(bucket->items, full->items, full->count * sizeof(Value));
        bucket->count = full->count;
        bucket->object.count = full->object.count;
    }
    bucket->object.count++;
    uint32_t at = bucket->count;
    if (c->id < s->serial && as_constraint(bucket->items[at - 1])->id >= c->id) {
        at = count_older(bucket->items, bucket->count, c->id);
        if (bucket->items[at] == (Value)c) return;
        memmove(bucket->items + at + 1, bucket->items + at, (bucket->count - at) * sizeof(Value));
    }
    bucket->items[at] = (Value)c;
    bucket->count++;
}

/* Moves later slots up, so that probing needs no marks for deleted ones. */
static inline void empty_slot(Index *index, Slot *slot) {
    uint64_t hole = (uint64_t)(slot - index->slots), mask = index->mask;
    for (uint64_t at = (hole + 1) & mask; !index->is_direct && index->slots[at].key; at = (at + 1) & mask) {
        if (((at - home_in(index, index->slots[at].key)) & mask) >= ((at - hole) & mask)) {
            index->slots[hole] = index->slots[at];
            hole = at;
        }
    }
    index->slots[hole] = (Slot){0};
    index->used--;
}

/* One of the slot's constraints has given up its key. */
void take_from_slot(Machine *s, Slot *slot, int number) {
    Bucket *bucket = bucket_in(slot), *untidy = bucket;
    if (!bucket || !--bucket->object.count) return empty_slot(&s->indexes[number], slot);
    const Kind *kind = &KINDS[INDEXES[number].kind];
    int place = kind->arity + number - kind->first_index;
    uint32_t filed = bucket->object.count;
    while (as_constraint(bucket->items[bucket->count - 1])->args[place] != slot->key) bucket->count--;
    if (bucket->count - filed <= filed / 4 + 2) return;
    /* A loop over partners may be reading the old one. Without memory it can stay as it is. */
    if (!(bucket = try_new_bucket(s, slot, (uint64_t)filed + 1))) return;
    bucket->object.count = filed;
    for (uint32_t at = 0; at < untidy->count; at++)
        if (as_constraint(untidy->items[at])->args[place] == slot->key)
            bucket->items[bucket->count++] = untidy->items[at];
}

enum { MOST_MOVED = 64 };

/* Unfiles a constraint, and says whether the index has let go of it. That moves only newer ones, so a loop
 * over partners can go on if this is its candidate. */
bool take_out_at_once(Machine *s, Constraint *c, int number) {
    Slot *slot = slot_of(&s->indexes[number], *key_in(c, number));
    Bucket *bucket = bucket_in(slot);
    *key_in(c, number) = 0;
    if (bucket && bucket->object.count > 1) {
        Value *end = bucket->items + bucket->count, *place = end - 1;
        while (*place != (Value)c && end - place < MOST_MOVED) place--;
        if (*place != (Value)c) return take_from_slot(s, slot, number), false;
        for (; place + 1 < end; place++) place[0] = place[1];
        bucket->count--;
        bucket->object.count--;
        return true;
    }
    empty_slot(&s->indexes[number], slot);
    return true;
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
        if (!is_live(c) || !s->tables[c->kind].has_indexes) continue;
        const Kind *kind = &KINDS[c->kind];
        for (int number = kind->first_index; number < kind->first_index + kind->index_count; number++) {
            if (!s->indexes[number].slots || *key_in(c, number) == (INDEXES[number].key_of(c->args) | 1))
                continue;
            unfile_from(s, c, number);
            file_in(s, c, number);
        }
    }
}

void build_index(Machine *s, int number) {
    SCRATCH(members);
    live_members(s, INDEXES[number].kind, &members);
    sort_by(&members, offsetof(Constraint, id));
    Index *index = &s->indexes[number];
    rehash(s, index, 8, true);
    for (uint32_t at = 0; index->slots && at < members.count; at++)
        file_in(s, as_constraint(members.items[at]), number);
    if (!index->slots) raise_no_memory(s);
    s->fires_directly = false;
    s->has_indexes = s->tables[INDEXES[number].kind].has_indexes = true;
}
