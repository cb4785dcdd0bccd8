/* The marking of a mark-and-sweep collector. heap.c sweeps.
 *
 * It is generational for compounds, by sticky mark bits. They never change, so that needs no write barrier.
 */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

enum { FIRST_TODO = 32 * SCRATCH_WORDS };

/* A collection cannot be given up, so it makes do with the memory that it gets. */
typedef struct {
    Stack todo;
    Value *first_todo; /* its items, while they are on the C stack */
    bool overflowed;   /* some object is UNSCANNED */
    size_t bytes;      /* roughly, of all that it has marked, apart from compounds */
    Stack oversized;   /* the addresses of lists that have lost most of their items */
    Heap *heap;
    bool can_drop; /* something is undone, and stays so, as no deletion is under way */
} Marker;

static __attribute__((noinline)) bool try_enlarge(Stack *stack, bool is_on_c_stack) {
    size_t capacity = 2 * stack->capacity + FIRST_TODO;
    Value *items = PyMem_RawRealloc(is_on_c_stack ? NULL : stack->items, capacity * sizeof(Value));
    if (!items) return false;
    if (is_on_c_stack) memcpy(items, stack->items, stack->count * sizeof(Value));
    *stack = (Stack){items, stack->count, capacity};
    return true;
}

static __attribute__((noinline)) bool make_room(Marker *marker, Object *object) {
    if (!marker->overflowed && try_enlarge(&marker->todo, marker->todo.items == marker->first_todo))
        return true;
    object->marked = UNSCANNED;
    marker->overflowed = true;
    return false;
}

INLINE void mark(Marker *marker, Value value) {
    if (!value || !is_object(value) || ((Object *)value)->marked) return;
    if (UNLIKELY(marker->todo.count == marker->todo.capacity) && !make_room(marker, (Object *)value)) return;
    ((Object *)value)->marked = REACHED;
    marker->todo.items[marker->todo.count++] = value;
}

INLINE void remember_part(Heap *heap, Value part) {
    Stack *stack = &heap->remembered;
    if (LIKELY(stack->count < stack->capacity) || (!heap->forgot && try_enlarge(stack, false)))
        stack->items[stack->count++] = part;
    else heap->forgot = true;
}

static void mark_all(Marker *marker, const Value *values, size_t count) {
    for (size_t at = 0; at < count; at++) mark(marker, values[at]);
}

static void mark_list(Marker *marker, const List *list) {
    if (list->items) ((Object *)list->items - 1)->marked = REACHED;
    marker->bytes += list->capacity * sizeof(Value);
    mark_all(marker, list->items, list->count);
}

static void mark_ties(Marker *marker, Ties *ties) {
    if (UNLIKELY(marker->heap->trims_watchers)) {
        trim(&ties->own, false);
        trim(&ties->watch, false);
    }
    mark_all(marker, (Value[]){(Value)ties->edge, (Value)ties->eldest}, 2);
    const List *lists[] = {&ties->own, &ties->watch, &ties->others, &ties->links, &ties->spares};
    uint32_t kept = 0;
    for (uint32_t at = 0; at < ties->spares.count; at++)
        if (!marker->can_drop || is_unused_spare((Check *)ties->spares.items[at]))
            ties->spares.items[kept++] = ties->spares.items[at];
    ties->spares.count = kept;
    for (int at = 0; at < 5; at++) mark_list(marker, lists[at]);
}

/* Whether no deletion can bring it back, and none needs to find it. */
static inline bool is_gone_for_good(Value item) {
    if (type_of(item) == CONSTRAINT)
        return !is_live(as_constraint(item)) && !stands(as_constraint(item)->cause);
    return is_undone(item);
}

static void drop_what_is_gone(Marker *marker, List *list) {
    uint32_t kept = 0;
    if (!marker->can_drop) return;
    for (uint32_t at = 0; at < AHEAD; at++) prefetch(list, at);
    for (uint32_t at = 0; at < list->count; at++) {
        prefetch(list, at + AHEAD);
        if (!is_gone_for_good(list->items[at])) list->items[kept++] = list->items[at];
    }
    list->count = kept;
    Stack *oversized = &marker->oversized;
    if (list->capacity > 4 * kept + FIRST_SWEEP &&
        (oversized->count < oversized->capacity || try_enlarge(oversized, false)))
        oversized->items[oversized->count++] = (Value)list;
}

static void mark_record(Marker *marker, Record *record) {
    if (!(record->object.state & SMALL)) mark_list(marker, &record->premises);
    drop_what_is_gone(marker, &record->dependents);
    mark_list(marker, &record->dependents);
    if (record->object.type == CHECK) {
        Check *check = (Check *)record;
        mark_all(marker, (Value[]){check->left, check->right, (Value)check->cause}, 3);
    } else if (record->object.type == FIRING || record->object.type == PROPAGATION) {
        mark_list(marker, reads_of(record));
        for (int at = 0; at < RULES[record->object.rule].head_count; at++)
            mark(marker, (Value)heads_of(record)[at]);
    }
}

static void mark_edge(Marker *marker, Edge *edge) {
    mark_all(marker, (Value[]){(Value)edge->left, edge->right, (Value)edge->root, (Value)edge->cause}, 4);
    if (edge->object.type != UNION) return;
    Union *joined = (Union *)edge;
    mark_all(marker, (Value[]){(Value)joined->winner, (Value)joined->eldest}, 2);
    if (edge->object.replaced_watch) mark_list(marker, &joined->watch);
}

INLINE void mark_part(Marker *marker, Value part) {
    mark(marker, part);
    if (type_of(part) == FLOAT || type_of(part) == ATOM) ((Object *)part)->marked = TENURED;
    else if (type_of(part) != COMPOUND) remember_part(marker->heap, part);
}

/* It goes on with the last argument, so a list is one loop. */
static void mark_compound(Marker *marker, Compound *term) {
    size_t words = 0;
    for (Compound *next; term; term = next) {
        uint32_t arity = term->object.arity;
        term->object.marked = TENURED;
        words += sizeof(Compound) / sizeof(Value) + arity;
        next = NULL;
        if (UNLIKELY(is_object(term->name))) mark_part(marker, term->name);
        for (Value *place = term->args, *end = place + arity; place < end; place++) {
            Value part = *place;
            /* The variables that linked a list as it was built would double its size. */
            if (is_cell(part) && as_cell(part)->level == SETTLED && !as_cell(part)->ties->handle)
                part = *place = as_cell(part)->val;
            if (!is_object(part)) continue;
            if (type_of(part) != COMPOUND || place + 1 < end) mark_part(marker, part);
            else if (!((Object *)part)->marked) next = as_compound(part);
        }
    }
    marker->heap->tenured += words * sizeof(Value);
}

static size_t size_of(Value value) {
    static const uint8_t sizes[SIDE_EFFECT + 1] = {[TIES] = sizeof(Ties),
                                                   [CELL] = sizeof(Cell),

                                                   [FLOAT] = sizeof(Float),
                                                   [BIG_INTEGER... FUNCTION] = sizeof(Box),
                                                   [CONSTRAINT] = sizeof(Constraint) + 4 * sizeof(Value),
                                                   [LABEL... CHECK] = sizeof(Check),
                                                   [BINDING] = sizeof(Edge),
                                                   [UNION] = sizeof(Union),
                                                   [READING... SIDE_EFFECT] = sizeof(Note)};
    Type type = type_of(value);
    size_t words = type == TUPLE   ? ((Object *)value)->count
                   : type == BLOCK ? 4 * (size_t)((Object *)value)->count
                                   : 0;
    return sizes[type] + words * sizeof(Value);
}

static void mark_contents(Marker *marker, Value value) {
    marker->bytes += size_of(value);
    switch (type_of(value)) {
    case CELL:
        mark(marker, (Value)as_cell(value)->ties);
        mark(marker, as_cell(value)->val);
        break;
    case TIES: mark_ties(marker, (Ties *)value); break;
    case TUPLE:
    case ANSWERS: mark_all(marker, ((Tuple *)value)->fields, ((Object *)value)->count); break;
    case COMPOUND: mark_compound(marker, as_compound(value)); break;
    case CONSTRAINT: {
        Constraint *c = as_constraint(value);
        mark_all(marker, (Value[]){(Value)c->cause, (Value)c->history}, 2);
        mark_all(marker, c->args, KINDS[c->kind].arity);
        break;
    }
    case LABEL:
    case JOINT:
    case FIRING:
    case CHECK:
    case PROPAGATION: mark_record(marker, as_record(value)); break;
    case BINDING:
    case UNION: mark_edge(marker, (Edge *)value); break;
    case READING:
    case ASSIGNMENT:
    case SIDE_EFFECT:
    case REMOVAL: mark(marker, ((Note *)value)->subject); break;
    default: break;
    }
}

static void drain(Marker *marker) {
    while (marker->todo.count) mark_contents(marker, marker->todo.items[--marker->todo.count]);
}

static void find_unscanned(Marker *marker, Chunk *chunk) {
    for (; chunk; chunk = chunk->next) {
        for (size_t at = 0; at < chunk->count; at++) {
            Object *object = (Object *)(chunk->data + at * chunk->words);
            if (object->marked != UNSCANNED) continue;
            object->marked = REACHED;
            mark_contents(marker, (Value)object);
            drain(marker);
        }
    }
}

/* What did not fit on the stack is found by walking the heap, as in Boehm's collector. */
static void mark_all_reachable(Marker *marker) {
    for (drain(marker); marker->overflowed;) {
        marker->overflowed = false;
        find_unscanned(marker, marker->heap->chunks);
        find_unscanned(marker, marker->heap->dense);
        for (size_t at = 0; at <= SMALL_WORDS; at++) find_unscanned(marker, marker->heap->sparse[at]);
    }
}

static void mark_index(Marker *marker, const Index *index) {
    for (uint64_t at = 0; index->slots && at <= index->mask; at++) {
        Bucket *bucket = bucket_in(&index->slots[at]);
        if (!bucket) continue; /* a constraint that is filed is among its table's members */
        bucket->object.marked = REACHED;
        marker->bytes += bucket->capacity * sizeof(Value);
        if (bucket->count > bucket->object.count) mark_all(marker, bucket->items, bucket->count);
    }
}

static void mark_choices(Marker *marker, Machine *s) {
    if (s->choices.items) ((Object *)s->choices.items - 1)->marked = REACHED;
    for (uint32_t end = s->choices.count, at = s->newest_choice; end;
         end = at, at = choice_at(s, at)->previous)
        mark_all(marker, s->choices.items + at + CHOICE_WORDS, end - at - CHOICE_WORDS);
    marker->bytes += s->choices.capacity * sizeof(Value);
    mark_list(marker, &s->saved);
}

static void mark_prolog(Marker *marker, Machine *s) {
    Tuple *maps[] = {s->arithmetic, s->procedures[0], s->procedures[1], s->globals};
    mark_all(marker, (Value *)maps, sizeof maps / sizeof *maps);
    mark_list(marker, &s->equations);
    mark_list(marker, &s->guard.claims);
    mark_all(marker, s->guard.held, s->guard.held_count);
}

static void mark_roots(Marker *marker, Machine *s) {
    mark_choices(marker, s);
    mark_prolog(marker, s);
    Deletion *d = &s->deletion;
    const List *lists[] = {&s->agenda,     &s->trail,      &s->constants, &s->waiting, &s->frames,
                           &s->tracked,    &d->records,    &d->edges,     &d->created, &d->restored,
                           &d->lost,       &d->cells,      &d->large,     &d->agenda,  &d->waiting,
                           &d->new_spares, &d->used_spares};
    for (size_t at = 0; at < sizeof lists / sizeof *lists; at++) mark_list(marker, lists[at]);
    for (int64_t at = s->deferred_from; HAS_DIRECT_FIRINGS && at < s->trail.count; at++)
        if (is_deferred(s->trail.items[at])) mark(marker, s->trail.items[at] - 1);
    mark_all(marker, (Value[]){(Value)s->conflict, (Value)d->conflict}, 2);
    for (Constraint *c = s->unlisted; c; c = after_unlisted(c)) mark(marker, (Value)c);
    for (int kind = 0; kind <= SUSPENSION_KIND; kind++) {
        drop_what_is_gone(marker, &s->tables[kind].members);
        mark_list(marker, &s->tables[kind].members);
        mark(marker, (Value)s->tables[kind].queries);
    }
    mark_list(marker, &s->observer.touched);
    mark(marker, (Value)s->observer.dependents);
    for (int number = 0; number < INDEX_COUNT; number++) mark_index(marker, &s->indexes[number]);
    for (uint64_t slot = 0; s->labels && slot <= s->label_mask; slot++)
        for (Label *label = s->labels[slot]; label; label = label->next) mark(marker, (Value)label);
    for (uint32_t at = 0; at < s->heap.holders.count; at++) {
        Value holder = s->heap.holders.items[at];
        if (is_cell(holder) && is_held_by_user(as_cell(holder))) mark(marker, holder);
    }
}

static void sweep_holders(Machine *s) {
    List *holders = &s->heap.holders;
    uint32_t kept = 0, count = holders->count;
    if (holders->items) ((Object *)holders->items - 1)->marked = REACHED;
    for (uint32_t at = 0; at < count; at++) {
        Value holder = holders->items[at];
        if (!((Object *)holder)->marked) continue;
        holders->items[at] = holders->items[kept];
        holders->items[kept++] = holder;
    }
    /* The list stays true throughout, since releasing an object can start Python's own collector. */
    while (holders->count > kept) release_held(s, pop(holders));
}

void collect(Machine *s) {
    Heap *heap = &s->heap;
    Value first_todo[FIRST_TODO];
    Marker marker = {
        {first_todo, 0, FIRST_TODO}, first_todo, .heap = heap, .can_drop = heap->has_undone && !s->deleting};
    heap->has_undone &= s->deleting;
    bool is_full = !heap->keeps_tenured;
    if (s->session && s->call.is_open && !s->recording) tidy_trail(s);
    if (!s->guard.is_running) s->guard.claims.count = 0; /* a pop may have recycled what they name */
    s->premises = (List){0};
    finish_sweeping(heap);
    if (is_full) heap->tenured = heap->remembered.count = 0;
    mark_all(&marker, heap->remembered.items, heap->remembered.count);
    mark_roots(&marker, s);
    mark_all_reachable(&marker);
    if (marker.todo.items != first_todo) PyMem_RawFree(marker.todo.items);
    sweep_holders(s);
    marker.bytes += (heap->holders.count + heap->remembered.count) * sizeof(Value);
    /* What only dead compounds hold grows too, so that counts towards a full collection. */
    size_t in_use = heap->tenured + marker.bytes;
    heap->allowance = (int64_t)(2 * marker.bytes + heap->tenured / 16) + LEAST_ALLOWANCE;
    if (is_full) heap->next_full = 2 * in_use;
    else
        heap->next_full -= heap->next_full < (size_t)heap->allowance / 64
                               ? 0
                               : (size_t)heap->allowance / 64; /* so one comes in any case */
    heap->keeps_tenured = in_use < heap->next_full && heap->tenured > marker.bytes / 8 + LEAST_ALLOWANCE / 8;
    if (heap->forgot) heap->forgot = heap->keeps_tenured = false;
    start_sweeping(heap);
    while (marker.oversized.count) try_shrink(s, (List *)marker.oversized.items[--marker.oversized.count]);
    PyMem_RawFree(marker.oversized.items);
}

/* After a call has run out of memory and is undone. The rest of the process may need what it took. */
void give_memory_back(Machine *s) {
    List *stacks[] = {&s->agenda, &s->trail, &s->choices, &s->saved, &s->equations};
    for (size_t at = 0; at < sizeof stacks / sizeof *stacks; at++)
        if (!stacks[at]->count) *stacks[at] = (List){0};
    for (int kind = 0; kind <= SUSPENSION_KIND; kind++) {
        trim(&s->tables[kind].members, true);
        sweep(&s->tables[kind].members, true);
    }
    drop_indexes(s);
    s->heap.trims_watchers = s->conflict != &DEFERRED_CONFLICT; /* which points into watch lists */
    if (s->heap.keeps_tenured) { /* only the collection after this one can be full */
        s->heap.forgot = true;
        collect(s);
    }
    collect(s);
    s->heap.trims_watchers = false;
    finish_sweeping(&s->heap);
    release_spare_pages(&s->heap);
}
