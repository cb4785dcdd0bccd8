/* Allocation, and the lists that live on the heap. The common cases are inline. */
#pragma once

/* heap.c and collector.c */

enum { AHEAD = 12 }; /* so many items early, `prefetch` has time to work */

/* Bytes that count towards the next collection. A committed fact is known to be live until it is released,
 * and a deleted one to be garbage. So a growing store is not walked again and again, and a changing one is.
 */
enum { CREDIT_FOR_DERIVED = 640, CHARGE_FOR_DELETED = 2048 };

/* Python's allocator, which its tools can watch. */
void *PyMem_RawMalloc(size_t bytes);
void *PyMem_RawCalloc(size_t count, size_t size);
void *PyMem_RawRealloc(void *memory, size_t bytes);
void PyMem_RawFree(void *memory);

/* A function with `try` in its name does not raise: without memory it returns NULL, or does nothing. */
Object *try_allocate_slowly(Machine *s, size_t words, size_t size_class);
Object *allocate_slowly(Machine *s, size_t words, size_t size_class);
void *try_allocate_outside(size_t count, size_t size);
void *allocate_outside(Machine *s, size_t count, size_t size);
void grow(Machine *s, List *list, size_t least);
void try_shrink(Machine *s, List *list);
void collect(Machine *s);
void give_memory_back(Machine *s);
void release_spare_pages(Heap *heap);
void finish_sweeping(Heap *heap);
void start_sweeping(Heap *heap);
void free_heap(Machine *s);
void shell_sort(List *list, size_t offset_of_key);

/* Drops repeats. */
static inline void sort_by(List *list, size_t offset_of_key) {
    if (list->count > 1) shell_sort(list, offset_of_key);
}

/* Variables have a size class of their own. Most soon go, and would leave holes in the lists that they
 * linked. */
INLINE void *take_memory(Machine *s, Type type, size_t bytes, bool raises) {
    size_t words = bytes / sizeof(Value), size_class = type == CELL ? 0 : words;
    Object *object = words <= SMALL_WORDS ? s->heap.free[size_class] : NULL;
    if (LIKELY(object)) s->heap.free[size_class] = *(Object **)(object + 1);
    else if (raises) object = allocate_slowly(s, words, size_class);
    else if (!(object = try_allocate_slowly(s, words, size_class))) return NULL;
    s->heap.allowance -= (int64_t)bytes;
    *object = (Object){.type = type};
    return object;
}

static inline void *allocate(Machine *s, Type type, size_t bytes) {
    return take_memory(s, type, bytes, true);
}

static inline void *try_allocate(Machine *s, Type type, size_t bytes) {
    return take_memory(s, type, bytes, false);
}

/* For an object that nothing refers to any more. Its memory is the next to be used, and so still in the
 * cache. */
static inline void recycle(Machine *s, void *object, size_t bytes) {
    size_t words = bytes / sizeof(Value);
    if (words > SMALL_WORDS || ((Object *)object)->marked) return; /* a sweep would free it again */
    *(Object **)((Object *)object + 1) = s->heap.free[words];
    s->heap.free[words] = object;
    s->heap.allowance += (int64_t)bytes;
}

static inline void recycle_items(Machine *s, const List *list) {
    if (list->items) recycle(s, list->items - 1, ((size_t)list->capacity + 1) * sizeof(Value));
}

/* So that adding so many cannot raise. */
static inline void reserve(Machine *s, List *list, uint32_t count) {
    if (UNLIKELY(list->capacity - list->count < count)) grow(s, list, (size_t)list->count + count);
}

static inline Value *extend(Machine *s, List *list, uint32_t count) {
    size_t before = list->count;
    if (UNLIKELY(before + count > list->capacity)) grow(s, list, before + count);
    list->count = (uint32_t)(before + count);
    return list->items + before;
}

static inline void push(Machine *s, List *list, Value item) { *extend(s, list, 1) = item; }
static inline Value pop(List *list) { return list->items[--list->count]; }
static inline Value last(const List *list) { return list->items[list->count - 1]; }

/* For a loop over objects that are far apart in memory. It may name a place outside the list. */
static inline void prefetch(const List *list, uint32_t at) {
    if (at < list->count) __builtin_prefetch((void *)list->items[at]);
}

static inline void push_pair(Machine *s, List *list, Value first, Value second) {
    Value *pair = extend(s, list, 2);
    pair[0] = first;
    pair[1] = second;
}

static inline void push_all(Machine *s, List *list, const List *more) {
    Value *added = more->count ? extend(s, list, more->count) : NULL;
    for (uint32_t at = 0; at < more->count; at++) added[at] = more->items[at];
}
