/* Splits classes of variables when edges of the proof forest are deleted. See python_engine/classes.py. */
#include "runtime.h"

static void enter_tree(Machine *s, Cell *cell, Edge *towards_top, List *tree, List *saved) {
    Cell *copy = allocate(s, CELL, sizeof(Cell));
    *copy = *cell;
    add_ties(s, copy);
    *copy->ties = *cell->ties;
    copy->object.marked = copy->ties->object.marked = 0;
    copy->ties->own = copy->ties->links = (List){0};
    push_pair(s, saved, (Value)cell, (Value)copy);
    push(s, tree, (Value)cell);
    cell->object.visited = true;
    cell->ties->edge = towards_top;
}

void put_back(Machine *s, Cell *cell, const Cell *saved) {
    cell->val = saved->val;
    cell->ties->edge = saved->ties->edge;
    cell->ties->watch = saved->ties->watch;
    cell->ties->others = saved->ties->others;
    cell->ties->eldest = saved->ties->eldest;
    if (is_open(cell->val)) lower(s, cell->val, cell->level, NULL); /* which may have fallen meanwhile */
}

static void make_class(Machine *s, List *tree) {
    sort_by(tree, offsetof(Cell, serial));
    Cell *root = as_cell(tree->items[0]);
    for (uint32_t at = 0; at < tree->count; at++) {
        Cell *cell = as_cell(tree->items[at]);
        cell->val = (Value)root;
        cell->ties->eldest = NULL;
        cell->ties->others = cell->ties->watch = (List){0};
    }
    if (tree->count == 1) return;
    grow(s, &root->ties->watch, 1);
    for (uint32_t at = 0; at < tree->count; at++) {
        Cell *cell = as_cell(tree->items[at]);
        if (at) push(s, &root->ties->others, (Value)cell);
        for (uint32_t next = 0; next < cell->ties->own.count; next++)
            if (is_live(as_constraint(cell->ties->own.items[next])))
                push(s, &root->ties->watch, cell->ties->own.items[next]);
    }
    sort_by(&root->ties->watch, offsetof(Constraint, id));
}

static void make_class_from(Machine *s, Cell *top, List *saved) {
    SCRATCH(tree);
    enter_tree(s, top, NULL, &tree, saved);
    for (uint32_t next = 0; next < tree.count; next++) {
        const List *links = &as_cell(tree.items[next])->ties->links;
        for (uint32_t at = 0; at < links->count; at++) {
            Edge *edge = (Edge *)links->items[at];
            if (!stands(edge->cause)) continue;
            Cell *neighbour = as_cell(other_end(edge, tree.items[next]));
            if (!neighbour->object.visited) enter_tree(s, neighbour, edge, &tree, saved);
        }
    }
    make_class(s, &tree);
}

/* Makes a class of each tree that the edges leave without a value. Saves each variable before it changes. */
void split(Machine *s, const List *edges, List *saved) {
    SCRATCH(tops);
    for (uint32_t at = 0; at < edges->count; at++) {
        Edge *edge = (Edge *)edges->items[at];
        Value ends[] = {(Value)edge->left, edge->right};
        for (int end = 0; end < 2; end++)
            if (is_cell(ends[end]) && (as_cell(ends[end])->ties->edge == edge || is_cell(deref(ends[end]))))
                push(s, &tops, ends[end]);
    }
    for (uint32_t at = 0; at < tops.count; at++)
        if (!as_cell(tops.items[at])->object.visited) make_class_from(s, as_cell(tops.items[at]), saved);
    for (uint32_t at = 0; at < saved->count; at += 2) as_cell(saved->items[at])->object.visited = false;
}
