/* Allocation by size class, and lists. A chunk is swept only as its memory is needed, so it is then in the
 * cache. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "runtime.h"

enum { CHUNK_BYTES = sizeof(Chunk) + CHUNK_WORDS * sizeof(Value), HUGE_PAGE = 1 << 21 };

/* Page faults and misses of the address cache are much of what a large store costs. */
static void ask_for_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t skipped = -(uintptr_t)memory % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char *)memory + skipped, (bytes - skipped) & -HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

enum { CHUNKS_IN_PAGE = HUGE_PAGE / CHUNK_BYTES };

/* Cuts a huge page into spare chunks, if there is one to be had. The first is not used: it links the pages.
 */
static void add_page(Heap *heap) {
    char *page = aligned_alloc(HUGE_PAGE, HUGE_PAGE);
    if (!page) return;
    ask_for_huge_pages(page, HUGE_PAGE);
    *(Chunk *)page = (Chunk){heap->pages};
    heap->pages = (Chunk *)page;
    for (size_t at = CHUNKS_IN_PAGE; --at;) {
        Chunk *chunk = (Chunk *)(page + at * CHUNK_BYTES);
        *chunk = (Chunk){heap->spare, .is_in_page = true};
        heap->spare = chunk;
    }
}

static inline Chunk *page_of(Chunk *chunk) { return (Chunk *)((uintptr_t)chunk & -(uintptr_t)HUGE_PAGE); }

/* A page's `count` says how many of its chunks are spare. */
void release_spare_pages(Heap *heap) {
    for (Chunk *page = heap->pages; page; page = page->next) page->count = 0;
    for (Chunk *chunk = heap->spare; chunk; chunk = chunk->next) page_of(chunk)->count++;
    for (Chunk **link = &heap->spare, *chunk; (chunk = *link);) {
        if (page_of(chunk)->count == CHUNKS_IN_PAGE - 1) *link = chunk->next;
        else link = &chunk->next;
    }
    for (Chunk **link = &heap->pages, *page; (page = *link);) {
        if (page->count < CHUNKS_IN_PAGE - 1) {
            link = &page->next;
        } else {
            *link = page->next;
            free(page);
        }
    }
}

static Chunk *try_new_chunk(Heap *heap, size_t words, size_t size_class) {
    bool is_small = words <= SMALL_WORDS;
    if (is_small && !heap->spare && heap->loose >= CHUNKS_IN_PAGE) add_page(heap);
    bool is_in_page = is_small && heap->spare;
    size_t bytes = is_small ? CHUNK_BYTES : sizeof(Chunk) + words * sizeof(Value);
    Chunk *chunk = is_in_page ? heap->spare : PyMem_RawMalloc(bytes);
    if (!chunk) return NULL;
    if (is_in_page) heap->spare = chunk->next;
    else heap->loose += is_small;
    ask_for_huge_pages(chunk, bytes);
    *chunk =
        (Chunk){heap->chunks, words, is_small ? CHUNK_WORDS / words : 1, is_in_page, (uint8_t)size_class};
    return heap->chunks = chunk;
}

static void release_chunk(Heap *heap, Chunk *chunk) {
    if (chunk->is_in_page) {
        chunk->next = heap->spare;
        heap->spare = chunk;
    } else {
        heap->loose -= chunk->words <= SMALL_WORDS;
        PyMem_RawFree(chunk);
    }
}

static inline Object *link_free(Object *object, Object *next) {
    *object = (Object){.type = FREE};
    *(Object **)(object + 1) = next;
    return object;
}

static inline void add_chunk(Chunk **list, Chunk *chunk) {
    chunk->next = *list;
    *list = chunk;
}

/* Sweeps the first chunk of the list. If nothing in it is live, it is released, unless it is `needed`. */
static bool sweep_chunk(Heap *heap, Chunk **list, bool is_needed) {
    Chunk *chunk = *list;
    Object *free_list = heap->free[chunk->size_class];
    size_t words = chunk->words, tenured = 0, others = 0;
    uint8_t kept_mark = heap->keeps_tenured ? TENURED : 0;
    const Chunk *following = chunk->next ? chunk->next : chunk;
    *list = chunk->next;
    for (size_t at = chunk->count * words; at;) {
        Object *object = (Object *)(chunk->data + (at -= words));
        __builtin_prefetch(following->data + at, 1);
        if (!object->marked) {
            free_list = link_free(object, free_list);
        } else if (object->marked == kept_mark) {
            tenured++;
        } else {
            object->marked = 0;
            others++;
        }
    }
    if (!others && 4 * tenured > 3 * chunk->count) {
        add_chunk(&heap->dense, chunk);
    } else if (others || is_needed) {
        heap->free[chunk->size_class] = free_list;
        add_chunk(&heap->chunks, chunk);
    } else if (tenured) {
        add_chunk(&heap->sparse[chunk->size_class], chunk);
    } else {
        release_chunk(heap, chunk);
        return true;
    }
    return false;
}

void finish_sweeping(Heap *heap) {
    for (Chunk **list = heap->unswept; list <= heap->unswept + SMALL_WORDS; list++)
        while (*list) sweep_chunk(heap, list, false);
}

static void move_chunks(Chunk **from, Chunk **to) {
    for (Chunk *chunk; (chunk = *from); add_chunk(to, chunk)) *from = chunk->next;
}

static void take_back_tenured_chunks(Heap *heap) {
    move_chunks(&heap->dense, &heap->chunks);
    for (size_t at = 0; at <= SMALL_WORDS; at++) move_chunks(&heap->sparse[at], &heap->chunks);
}

/* After marking. Large objects are swept at once. */
void start_sweeping(Heap *heap) {
    if (!heap->keeps_tenured) take_back_tenured_chunks(heap);
    Chunk *chunk = heap->chunks;
    heap->chunks = NULL;
    memset(heap->free, 0, sizeof heap->free);
    for (Chunk *next; chunk; chunk = next) {
        Object *first = (Object *)chunk->data;
        next = chunk->next;
        if (chunk->words <= SMALL_WORDS) {
            add_chunk(&heap->unswept[chunk->size_class], chunk);
        } else if (first->marked) {
            if (!heap->keeps_tenured || first->marked != TENURED) first->marked = 0;
            add_chunk(&heap->chunks, chunk);
        } else {
            release_chunk(heap, chunk);
        }
    }
}

/* Before the heap grows, chunks of other sizes may turn out to be empty. */
static void release_a_chunk(Heap *heap) {
    for (Chunk **list = heap->unswept; list <= heap->unswept + SMALL_WORDS && !heap->spare; list++)
        while (*list)
            if (sweep_chunk(heap, list, false)) return;
}

__attribute__((noinline)) Object *try_allocate_slowly(Machine *s, size_t words, size_t size_class) {
    Heap *heap = &s->heap;
    if (heap->allowance < 0 && s->fuel >= 0) s->fuel = -1; /* a rule that loops looks only at that */
    if (words > SMALL_WORDS) {
        Chunk *chunk = try_new_chunk(heap, words, 0);
        return chunk ? (Object *)chunk->data : NULL;
    }
    Object **free_list = &heap->free[size_class];
    while (heap->unswept[size_class] && !*free_list) sweep_chunk(heap, &heap->unswept[size_class], true);
    if (heap->sparse[size_class] && !*free_list) sweep_chunk(heap, &heap->sparse[size_class], true);
    if (!*free_list) {
        release_a_chunk(heap);
        Chunk *chunk = try_new_chunk(heap, words, size_class);
        if (!chunk) return NULL;
        Object *first = NULL;
        for (size_t at = chunk->count * words; at;)
            first = link_free((Object *)(chunk->data + (at -= words)), first);
        *free_list = first;
    }
    Object *object = *free_list;
    *free_list = *(Object **)(object + 1);
    return object;
}

__attribute__((noinline)) Object *allocate_slowly(Machine *s, size_t words, size_t size_class) {
    Object *object = try_allocate_slowly(s, words, size_class);
    if (!object) raise_no_memory(s);
    return object;
}

void *try_allocate_outside(size_t count, size_t size) {
    void *memory = PyMem_RawCalloc(count + !count, size);
    if (memory) ask_for_huge_pages(memory, count * size);
    return memory;
}

void *allocate_outside(Machine *s, size_t count, size_t size) {
    void *memory = try_allocate_outside(count, size);
    if (!memory) raise_no_memory(s);
    return memory;
}

__attribute__((noinline)) void grow(Machine *s, List *list, size_t least) {
    if (least < 4 && !list->count && !EXACT_WORDS) { /* most lists never get longer */
        *list = (List){(Value *)allocate(s, BLOCK, 4 * sizeof(Value)) + 1, 0, 3};
        return;
    }
    size_t words = least < EXACT_WORDS ? least + 1 : 4;
    while (words <= least) words *= 2;
    if (words > UINT32_MAX) raise_no_memory(s);
    Value *items = (Value *)allocate(s, BLOCK, words * sizeof(Value)) + 1;
    if (list->count) memcpy(items, list->items, list->count * sizeof(Value));
    list->items = items;
    list->capacity = (uint32_t)words - 1;
}

void try_shrink(Machine *s, List *list) {
    size_t words = 4;
    while (words <= list->count) words *= 2;
    Value *block = try_allocate(s, BLOCK, words * sizeof(Value));
    if (!block) return;
    *list =
        (List){memcpy(block + 1, list->items, list->count * sizeof(Value)), list->count, (uint32_t)words - 1};
}

static int64_t key_at(Value object, size_t offset) { return *(int64_t *)((char *)object + offset); }

/* Most lists are short or nearly sorted, and it needs no memory. */
void shell_sort(List *list, size_t offset) {
    Value *items = list->items;
    uint32_t gap = 1, kept = 1;
    while (gap < list->count / 9) gap = 3 * gap + 1;
    for (; gap; gap /= 3) {
        for (uint32_t next = gap; next < list->count; next++) {
            Value item = items[next];
            uint32_t at = next;
            for (int64_t key = key_at(item, offset); at >= gap && key_at(items[at - gap], offset) > key;
                 at -= gap)
                items[at] = items[at - gap];
            items[at] = item;
        }
    }
    for (uint32_t at = 1; at < list->count; at++)
        if (items[kept - 1] != items[at]) items[kept++] = items[at];
    list->count = kept;
}

void free_heap(Machine *s) {
    while (s->heap.holders.count) release_held(s, pop(&s->heap.holders));
    finish_sweeping(&s->heap);
    take_back_tenured_chunks(&s->heap);
    for (Chunk *chunk = s->heap.chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        release_chunk(&s->heap, chunk);
    }
    for (Chunk *page = s->heap.pages, *next; page; page = next) {
        next = page->next;
        free(page);
    }
    for (int number = 0; s->indexes && number < INDEX_COUNT; number++)
        PyMem_RawFree(s->indexes[number].slots);
    for (Value *memory = s->lasting, *next; memory; memory = next) {
        next = (Value *)*memory;
        PyMem_RawFree(memory);
    }
    PyMem_RawFree(s->heap.remembered.items);
    PyMem_RawFree(s->indexes);
    PyMem_RawFree(s->tables);
    PyMem_RawFree(s->labels);
}
