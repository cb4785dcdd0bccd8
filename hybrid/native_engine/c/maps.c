/* Tuples, and hash maps that live in one. A map's key is any odd word, which the collector takes for a
 * number. */
#include <string.h>

#include "runtime.h"

void *new_tuple(Machine *s, size_t bytes) {
    Tuple *tuple = allocate(s, TUPLE, bytes);
    tuple->object.count = (uint32_t)(bytes / sizeof(Value) - 1);
    memset(tuple->fields, 0, bytes - sizeof(Object));
    return tuple;
}

/* Field 0 is the number of entries. Each of the rest is a key followed by its value. */
static inline Value *entry_for(Tuple *map, uint64_t key) {
    uint64_t mask = map->object.count / 2 - 1;
    for (uint64_t at = mix(0, key);; at++) {
        Value *entry = map->fields + 1 + 2 * (at & mask);
        if (entry[0] == key || !entry[0]) return entry;
    }
}

Value map_find(Tuple *map, uint64_t key) { return map ? entry_for(map, key | 1)[1] : 0; }

static Tuple *enlarged_map(Machine *s, Tuple *old) {
    size_t size = old ? 2 * (size_t)(old->object.count - 1) : 8;
    if (size > UINT32_MAX / 4) raise_no_memory(s);
    Tuple *map = new_tuple(s, sizeof(Tuple) + (1 + 2 * size) * sizeof(Value));
    map->fields[0] = old ? old->fields[0] : INTEGER(0);
    for (uint32_t at = 1; old && at < old->object.count; at += 2)
        if (old->fields[at]) memcpy(entry_for(map, old->fields[at]), old->fields + at, 2 * sizeof(Value));
    return map;
}

/* The place of the key's value, which is 0 if the key is new. It lasts until the map is next changed. */
Value *map_place(Machine *s, Tuple **map, uint64_t key) {
    if (!*map || 4 * small((*map)->fields[0]) >= (*map)->object.count - 1) *map = enlarged_map(s, *map);
    Value *entry = entry_for(*map, key |= 1);
    if (!entry[0]) (*map)->fields[0] += 2;
    entry[0] = key;
    return entry + 1;
}
