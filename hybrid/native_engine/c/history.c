/* The propagation history. The youngest head of a firing holds its entry, in a hash set of its own. */
#include <string.h>

#include "runtime.h"

/* An entry is HISTORY_WIDTH words: the rule and the holder's place in it, then the ids of the other heads. */
struct History {
    Object object; /* number: how many entries */
    uint64_t mask;
    uint64_t entries[];
};

static inline Constraint *make_entry(int rule, Constraint *const *heads, uint64_t *entry) {
    int count = RULES[rule].head_count, youngest = 0, filled = 1;
    for (int at = 1; at < count; at++)
        if (heads[at]->id > heads[youngest]->id) youngest = at;
    entry[0] = (uint64_t)(rule + 1) << 32 | (uint64_t)youngest;
    for (int at = 0; at < count; at++)
        if (at != youngest) entry[filled++] = (uint64_t)heads[at]->id;
    while (filled < HISTORY_WIDTH) entry[filled++] = 0;
    return heads[youngest];
}

static inline uint64_t home_of(const uint64_t *entry) {
    uint64_t key = 0;
    for (int at = 0; at < HISTORY_WIDTH; at++) key = mix(key, entry[at]);
    return key;
}

static inline uint64_t *entry_at(History *history, uint64_t at) {
    return history->entries + (at & history->mask) * HISTORY_WIDTH;
}

static inline void copy_entry(uint64_t *to, const uint64_t *from) {
    for (int at = 0; at < HISTORY_WIDTH; at++) to[at] = from[at];
}

/* Where the entry is, or where it would go. */
static inline uint64_t place_of(History *history, const uint64_t *entry) {
    for (uint64_t at = home_of(entry);; at++) {
        uint64_t *slot = entry_at(history, at);
        int same = 0;
        while (same < HISTORY_WIDTH && slot[same] == entry[same]) same++;
        if (!slot[0] || same == HISTORY_WIDTH) return at;
    }
}

static History *enlarged(Machine *s, History *old) {
    uint64_t size = old ? 4 * (old->mask + 1) : 2, bytes = size * HISTORY_WIDTH * sizeof(uint64_t);
    History *history = allocate(s, BLOCK, sizeof(History) + bytes);
    history->mask = size - 1;
    history->object.count = old ? old->object.count : 0;
    memset(history->entries, 0, bytes);
    for (uint64_t at = 0; old && at <= old->mask; at++)
        if (entry_at(old, at)[0])
            copy_entry(entry_at(history, place_of(history, entry_at(old, at))), entry_at(old, at));
    return history;
}

bool has_fired(int rule, Constraint *const *heads) {
    uint64_t entry[HISTORY_WIDTH];
    History *history = make_entry(rule, heads, entry)->history;
    return history && entry_at(history, place_of(history, entry))[0];
}

/* A history never shrinks, so an entry that was forgotten can come back without memory. */
void remember(Machine *s, int rule, Constraint *const *heads) {
    uint64_t entry[HISTORY_WIDTH];
    Constraint *holder = make_entry(rule, heads, entry);
    History *history = holder->history;
    if (!history || 4 * (uint64_t)history->object.count >= 3 * history->mask)
        history = holder->history = enlarged(s, history);
    uint64_t *slot = entry_at(history, place_of(history, entry));
    history->object.count += !slot[0];
    copy_entry(slot, entry);
}

void forget(int rule, Constraint *const *heads) {
    uint64_t entry[HISTORY_WIDTH];
    History *history = make_entry(rule, heads, entry)->history;
    if (!history) return;
    uint64_t hole = place_of(history, entry);
    if (!entry_at(history, hole)[0]) return;
    for (uint64_t at = hole + 1; entry_at(history, at)[0]; at++) {
        if (((at - home_of(entry_at(history, at))) & history->mask) >= at - hole) {
            copy_entry(entry_at(history, hole), entry_at(history, at));
            hole = at;
        }
    }
    entry_at(history, hole)[0] = 0;
    history->object.count--;
}
