/* Splits classes of variables when edges of the proof forest are deleted. See python_engine/classes.py. */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

enum { LARGE_CLASS = 256, FIRST_SEARCH = 8 };

static void save_cell(Machine *s, Cell *cell, List *saved) {
    Cell *copy = allocate(s, CELL, sizeof(Cell));
    *copy = *cell;
    copy->object.marked = 0;
    const Ties *ties = cell->ties;
    copy->ties = allocate(s, TIES, sizeof(Ties));
    *copy->ties = (Ties){
        {TIES}, .watch = ties->watch, .others = ties->others, .edge = ties->edge, .eldest = ties->eldest};
    push_pair(s, saved, (Value)cell, (Value)copy);
}

void put_back(Cell *cell, const Cell *saved) {
    cell->object.visited = false;
    cell->val = saved->val;
    cell->ties->edge = saved->ties->edge;
    cell->ties->watch = saved->ties->watch;
    cell->ties->others = saved->ties->others;
    cell->ties->eldest = saved->ties->eldest;
    cell->ties->heap_size = 0;
}

/* The first `heap_size` of a root's `others` are a heap with the eldest on top. Joins add after it. */

enum { CHILDREN = 8 }; /* each level misses the cache, but once for all of them */

static inline void place_member(Value *heap, uint32_t at, Value cell) {
    heap[at] = cell;
    as_cell(cell)->ties->heap_place = at;
}

static inline bool is_older(Value cell, Value other) {
    return as_cell(cell)->serial < as_cell(other)->serial;
}

/* Fills a hole in the heap with the variable. */
static void sift(Ties *ties, uint32_t at, Value cell) {
    Value *heap = ties->others.items;
    for (uint32_t parent; at && is_older(cell, heap[parent = (at - 1) / CHILDREN]); at = parent)
        place_member(heap, at, heap[parent]);
    for (size_t first; (first = (size_t)CHILDREN * at + 1) < ties->heap_size;) {
        size_t eldest = first;
        for (size_t child = first + 1; child < first + CHILDREN && child < ties->heap_size; child++)
            if (is_older(heap[child], heap[eldest])) eldest = child;
        if (!is_older(heap[eldest], cell)) break;
        place_member(heap, at, heap[eldest]);
        at = (uint32_t)eldest;
    }
    place_member(heap, at, cell);
}

static void extend_heap(Ties *ties) {
    while (ties->heap_size < ties->others.count) {
        uint32_t at = ties->heap_size++;
        sift(ties, at, ties->others.items[at]);
    }
}

/* Fills `tree` with the variables that standing edges reach, which it leaves visited, and `edges` with theirs
 * towards the top. False, with none visited, if that takes looking at too many edges. */
INLINE bool find_tree(Machine *s, Cell *top, int64_t most_edges, List *tree, List *edges) {
    s->visited = tree;
    visit(s, tree, top);
    push(s, edges, 0);
    for (uint32_t next = 0; next < tree->count; next++) {
        const List *links = &as_cell(tree->items[next])->ties->links;
        if ((most_edges -= links->count) < 0) {
            end_visits(s);
            return false;
        }
        for (uint32_t at = 0; at < links->count; at++) {
            Edge *edge = (Edge *)links->items[at];
            if (!stands(edge->cause)) continue;
            visit(s, tree, as_cell(other_end(edge, tree->items[next])));
            if (edges->count < tree->count) push(s, edges, (Value)edge);
        }
    }
    return true;
}

/* It chooses the root if that is NULL. */
INLINE void make_class(Machine *s, List *tree, const List *edges, Cell *root) {
    uint32_t count = tree->count;
    for (uint32_t at = 0; at < count; at++) as_cell(tree->items[at])->ties->edge = (Edge *)edges->items[at];
    sort_by(tree, offsetof(Cell, serial));
    if (!root) root = as_cell(tree->items[count > LARGE_CLASS ? count * 2654435761u % count : 0]);
    for (uint32_t at = 0; at < count; at++) {
        Cell *cell = as_cell(tree->items[at]);
        cell->val = (Value)root;
        cell->ties->eldest = NULL;
        cell->ties->others = cell->ties->watch = (List){0};
        cell->ties->heap_size = 0;
    }
    if (count == 1) return;
    if (tree->items[0] != (Value)root) root->ties->eldest = as_cell(tree->items[0]);
    grow(s, &root->ties->watch, 1);
    for (uint32_t at = 0; at < count; at++) {
        Cell *cell = as_cell(tree->items[at]);
        if (cell != root) push(s, &root->ties->others, (Value)cell);
        for (uint32_t next = 0; next < cell->ties->own.count; next++)
            if (is_live(as_constraint(cell->ties->own.items[next])))
                push(s, &root->ties->watch, cell->ties->own.items[next]);
    }
    sort_by(&root->ties->watch, offsetof(Constraint, id));
}

void rebuild_class(Machine *s, Cell *root) {
    SCRATCH(tree);
    SCRATCH(edges);
    find_tree(s, root, INT64_MAX, &tree, &edges);
    make_class(s, &tree, &edges, root);
    end_visits(s);
}

/* Makes a class of the variable's tree, unless that is too large. It stays visited. */
static bool move(Machine *s, Cell *top, int64_t most_edges, List *saved) {
    SCRATCH(tree);
    SCRATCH(edges);
    if (!find_tree(s, top, most_edges, &tree, &edges)) return false;
    for (uint32_t at = 0; at < tree.count; at++) save_cell(s, as_cell(tree.items[at]), saved);
    s->visited = NULL; /* from here on, an error puts them back */
    make_class(s, &tree, &edges, NULL);
    /* So that the next deletion does not pay. While a class shrinks, the places are still its own. */
    if (most_edges == INT64_MAX && tree.count > LARGE_CLASS) extend_heap(as_cell(top->val)->ties);
    return true;
}

/* Those from `first` on among the saved ones. */
static void remove_members(Cell *root, const List *saved, uint32_t first) {
    Ties *ties = root->ties;
    extend_heap(ties);
    for (uint32_t next = first; next < saved->count; next += 2) {
        uint32_t hole = as_cell(saved->items[next])->ties->heap_place;
        Value filler = pop(&ties->others);
        if (hole < --ties->heap_size) sift(ties, hole, filler);
    }
    bool has_elder = ties->others.count && is_older(ties->others.items[0], (Value)root);
    ties->eldest = has_elder ? as_cell(ties->others.items[0]) : NULL;
}

static bool watches_class(Machine *s, const Constraint *c, Cell *root) {
    SCRATCH(cells);
    for (int at = 0; at < KINDS[c->kind].watched_count; at++)
        cells_in(s, c->args[KINDS[c->kind].watched[at]], &cells);
    while (cells.count && deref(last(&cells)) != (Value)root) pop(&cells);
    return cells.count;
}

static void remove_watchers(Machine *s, Cell *root, const List *saved, uint32_t first) {
    SCRATCH(gone);
    for (uint32_t next = first; next < saved->count; next += 2) {
        const List *own = &as_cell(saved->items[next])->ties->own;
        for (uint32_t at = 0; at < own->count; at++)
            if (is_live(as_constraint(own->items[at])) &&
                !watches_class(s, as_constraint(own->items[at]), root))
                push(s, &gone, own->items[at]);
    }
    sort_by(&gone, offsetof(Constraint, id));
    List *watchers = watchers_of(root);
    uint32_t kept = 0, read = 0;
    for (uint32_t next = 0; watchers->count && next <= gone.count; next++) {
        int64_t id = next < gone.count ? as_constraint(gone.items[next])->id : NEWEST;
        uint32_t older = count_older(watchers->items + read, watchers->count - read, id);
        if (kept != read) memmove(watchers->items + kept, watchers->items + read, older * sizeof(Value));
        kept += older;
        read += older;
        read += read < watchers->count && as_constraint(watchers->items[read])->id == id;
    }
    watchers->count = kept;
}

/* Moves so many trees out, which leaves one. False if that is not the root's, or is hard to find. */
static bool shrink(Machine *s, Cell *root, const List *tops, uint32_t trees, List *saved) {
    uint32_t first = saved->count;
    int64_t effort = 4 * (int64_t)root->ties->others.count;
    for (int64_t most_edges = FIRST_SEARCH; trees && effort > 0; most_edges *= 2) {
        for (uint32_t at = 0; trees && at < tops->count; at++) {
            if (as_cell(tops->items[at])->object.visited) continue;
            trees -= move(s, as_cell(tops->items[at]), most_edges, saved);
            effort -= most_edges;
            if (root->object.visited) return false;
        }
    }
    if (trees) return false;
    for (uint32_t at = 0; at < tops->count; at++) {
        Ties *ties = as_cell(tops->items[at])->ties;
        if (ties->edge && !stands(ties->edge->cause)) ties->edge = NULL;
    }
    remove_members(root, saved, first);
    remove_watchers(s, root, saved, first);
    return true;
}

/* For the edges of one large class, or with no root for those of all others. */
static void cut_edges(Machine *s, Deletion *d, Cell *root, const Value *edges, uint32_t count) {
    SCRATCH(tops);
    for (uint32_t at = 0; at < count; at++) {
        Edge *edge = (Edge *)edges[at];
        Value ends[] = {(Value)edge->left, edge->right};
        for (int end = 0; end < 2; end++)
            if (is_cell(ends[end]) && (as_cell(ends[end])->ties->edge == edge || is_cell(deref(ends[end]))))
                push(s, &tops, ends[end]);
    }
    if (root) push(s, &d->large, (Value)root);
    /* The first time, it is made anew: that chooses its root, and puts its members in order. */
    if (root && root->ties->heap_size && shrink(s, root, &tops, count, &d->cells)) return;
    for (uint32_t at = 0; at < tops.count; at++)
        if (!as_cell(tops.items[at])->object.visited) move(s, as_cell(tops.items[at]), INT64_MAX, &d->cells);
}

static inline Value root_of(Value edge) { return ((Edge *)edge)->left->val; }

static int by_root(const void *edge, const void *other) {
    Value mine = root_of(*(const Value *)edge), theirs = root_of(*(const Value *)other);
    return is_older(theirs, mine) - is_older(mine, theirs);
}

/* Makes a class of each tree that the edges leave without a value. Saves each variable before it moves. */
void split(Machine *s, Deletion *d) {
    SCRATCH(in_small);
    SCRATCH(in_large);
    for (uint32_t at = 0; at < d->edges.count; at++) {
        Value root = root_of(d->edges.items[at]);
        bool is_large = is_cell(root) && as_cell(root)->ties->others.count >= LARGE_CLASS;
        push(s, is_large ? &in_large : &in_small, d->edges.items[at]);
    }
    cut_edges(s, d, NULL, in_small.items, in_small.count);
    if (in_large.count) qsort(in_large.items, in_large.count, sizeof(Value), by_root);
    for (uint32_t start = 0, end = 0; start < in_large.count; start = end) {
        Value root = root_of(in_large.items[start]);
        while (end < in_large.count && root_of(in_large.items[end]) == root) end++;
        cut_edges(s, d, as_cell(root), in_large.items + start, end - start);
    }
    for (uint32_t at = 0; at < d->cells.count; at += 2) as_cell(d->cells.items[at])->object.visited = false;
}
