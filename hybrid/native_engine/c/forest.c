/* The proof forest. See python_engine/forest.py. An equality is a pair of terms, or of a bound variable and
 * 0.
 *
 * Prolog joins many variables that nothing else concerns. While no label is in use, such a one stays plain,
 * as a leaf below the root of its class. Its edge is made only once the class gets another, or is asked
 * about.
 */
#include "runtime.h"

void reroot(Cell *cell) {
    Edge *below = NULL;
    for (;;) {
        Edge *above = cell->ties->edge;
        cell->ties->edge = below;
        if (!above) return;
        cell = as_cell(other_end(above, (Value)cell));
        below = above;
    }
}

/* No commit will link a permanent edge. It is listed at both ends or at neither. */
__attribute__((noinline)) void link_for_good(Machine *s, Edge *edge) {
    List *right = is_cell(edge->right) ? &as_cell(edge->right)->ties->links : NULL;
    if (right) reserve(s, right, 1);
    push(s, &edge->left->ties->links, (Value)edge);
    if (right) push(s, right, (Value)edge);
}

void link_leaves(Machine *s, Cell *root) {
    Ties *ties = root->ties;
    for (uint32_t count = ties->object.count; count; ties->object.count = --count) {
        Cell *leaf = as_cell(ties->others.items[ties->others.count - count]);
        Union *joined = allocate(s, UNION, sizeof(Union));
        *joined = (Union){{{UNION}, leaf, (Value)root, leaf}, root};
        List links = {0}; /* with ties it no longer looks like a leaf, so nothing may raise after that */
        reserve(s, &links, 1);
        reserve(s, &ties->links, 1);
        tie(s, leaf)->links = links;
        add_to_forest(s, &joined->edge);
    }
}

static void link_if_leaf(Machine *s, Value term) {
    if (term && is_cell(term) && is_leaf(as_cell(term))) link_leaves(s, as_cell(deref(term)));
}

uint32_t depth_of(Value term) {
    uint32_t depth = 0;
    for (Edge *edge; (edge = edge_above(term)); term = other_end(edge, term)) depth++;
    return depth;
}

static Value top_variable(Value cell) {
    for (Edge *edge; (edge = edge_above(cell)) && is_cell(other_end(edge, cell));)
        cell = other_end(edge, cell);
    return cell;
}

bool share_a_tree(Machine *s, Value left, Value right) {
    link_if_leaf(s, left);
    link_if_leaf(s, right);
    return left && right && is_cell(left) && is_cell(right) && top_variable(left) == top_variable(right);
}

static void add_shown_path(Machine *s, Value term, List *edges) {
    link_if_leaf(s, term);
    for (Edge *edge; (edge = edge_above(term)) && past_hidden(term) == term; term = other_end(edge, term))
        push(s, edges, (Value)edge);
}

/* From left to right, wherever the top is. A hidden variable stands for its value, and so ends a path. */
void edges_between(Machine *s, Value left, Value right, List *edges) {
    SCRATCH(theirs);
    uint32_t start = edges->count;
    add_shown_path(s, left, edges);
    add_shown_path(s, right, &theirs);
    for (; edges->count > start && theirs.count && last(edges) == last(&theirs); pop(edges)) pop(&theirs);
    while (theirs.count) push(s, edges, pop(&theirs));
}

static Value step_up(Machine *s, Value cell, List *causes) {
    add_cause(s, causes, as_cell(cell)->ties->edge->cause);
    return other_end(as_cell(cell)->ties->edge, cell);
}

/* For terms in different trees, the paths from both to their values. */
void causes_between(Machine *s, Value left, Value right, List *causes) {
    if (left == right) return;
    if (!edge_above(right)) {
        while (edge_above(left)) left = step_up(s, left, causes);
        return;
    }
    uint32_t mine = depth_of(left), theirs = depth_of(right);
    for (; mine > theirs; mine--) left = step_up(s, left, causes);
    for (; theirs > mine; theirs--) right = step_up(s, right, causes);
    for (; mine && left != right; mine--) {
        left = step_up(s, left, causes);
        right = step_up(s, right, causes);
    }
}

/* Adds why two identical terms are so. */
__attribute__((noinline)) void add_equalities(Machine *s, Value left, Value right, List *equalities) {
    SCRATCH(todo);
    Seen seen = {0};
    for (push_pair(s, &todo, left, right); todo.count;) {
        right = pop(&todo);
        left = pop(&todo);
        if (left != right && (is_cell(left) || is_cell(right))) push_pair(s, equalities, left, right);
        left = deref(left);
        right = deref(right);
        if (left != right && (is_open(left) || is_open(right)) && first_visit(s, &seen, left, right))
            push_argument_pairs(s, &todo, left, right);
    }
}

/* Adds why the terms look as they do: their bindings, and which of their variables are equal. */
void readings(Machine *s, int count, const Value *terms, List *equalities) {
    SCRATCH(cells);
    SCRATCH(firsts);
    for (int at = 0; at < count; at++)
        if (is_object(terms[at])) cells_in(s, terms[at], &cells);
    for (uint32_t at = 0; at < cells.count; at++) {
        Value cell = cells.items[at], root = deref(cell);
        if (!is_cell(root)) {
            push_pair(s, equalities, cell, 0);
            continue;
        }
        /* A root's `position` is its place in `firsts`, if what is there bears that out. */
        uint32_t *place = &as_cell(root)->object.position;
        if (*place >= firsts.count || deref(firsts.items[*place]) != root) {
            *place = firsts.count;
            push(s, &firsts, cell);
        }
        if (firsts.items[*place] != cell) push_pair(s, equalities, firsts.items[*place], cell);
    }
}
