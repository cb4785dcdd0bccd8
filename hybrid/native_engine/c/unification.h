/* Equations. Binding a variable is inline: a search does little else. */
#pragma once

extern const Task EQUATE;

void unify(Machine *s, Value left, Value right, Record *cause);
void unify_all(Machine *s, List *todo);
void push_equation(Machine *s, Value left, Value right, Record *cause);
void fail(Machine *s, Record *cause, Value left, Value right);
void wake_by_kind(Machine *s, const List *watchers);
void pass_on_watchers(Machine *s, Cell *root, Value value);
const List *join_directly(Machine *s, Cell *left, Cell *right, Record *cause);

static inline bool has_live(const List *watchers) {
    for (uint32_t at = watchers->count; at--;)
        if (is_live(as_constraint(watchers->items[at]))) return true;
    return false;
}

static inline void set_class(Cell *root, Value val) {
    const Ties *ties = root->ties;
    root->val = val;
    for (size_t count = ties->others.count; count; count--) as_cell(ties->others.items[count - 1])->val = val;
}

/* It writes a task for each watcher, and keeps those of the live ones: a branch could not be predicted. */
INLINE void wake(Machine *s, const List *watchers, bool directly) {
    if (!directly && WAKES_BY_KIND) return wake_by_kind(s, watchers);
    size_t count = watchers->count, top = s->agenda.count;
    if (UNLIKELY(top + 2 * count > s->agenda.capacity)) grow(s, &s->agenda, top + 2 * count);
    Value *agenda = s->agenda.items;
    for (const Value *items = watchers->items; count--;) {
        Constraint *c = as_constraint(items[count]);
        agenda[top] = (Value)c;
        agenda[top + 1] = (Value)(directly ? &WAKE_DIRECTLY : &KINDS[c->kind].wake) + 1;
        top += 2 * is_live(c);
    }
    s->agenda.count = (uint32_t)top;
}

/* Gives a class its value. The caller has put that on the trail, if it has to be there. */
INLINE void bind_and_wake(Machine *s, Cell *root, Value value, bool directly) {
    const List *watchers = watchers_of(root);
    set_class(root, value);
    if (!directly && s->has_indexes) refile(s, watchers);
    wake(s, watchers, directly);
}

static inline bool is_old(Machine *s, Cell *root) { return eldest_of(root)->serial <= s->floor; }

/* For a binding without an edge that nothing will undo. */
static inline void bind_for_good(Cell *root) {
    const List *others = &root->ties->others;
    root->level = SETTLED;
    for (uint32_t at = 0; at < others->count; at++) as_cell(others->items[at])->level = SETTLED;
}

/* When the eldest variable of the two classes was made. */
static inline int64_t first_serial(const Union *joined) {
    int64_t loser = eldest_of(joined->edge.root)->serial;
    int64_t winner = (joined->eldest ? joined->eldest : joined->winner)->serial;
    return loser < winner ? loser : winner;
}

static inline Edge *new_edge(Machine *s, Type type, Cell *left, Value right, Cell *root, Record *cause) {
    Edge *edge = allocate(s, type, type == UNION ? sizeof(Union) : sizeof(Edge));
    edge->left = left;
    edge->right = right;
    edge->root = root;
    edge->cause = s->recording ? cause : NULL;
    return edge;
}

INLINE void add_to_forest(Machine *s, Edge *edge) {
    if (UNLIKELY(edge->root->ties->object.count)) link_leaves(s, edge->root);
    if (is_cell(edge->right)) tie(s, as_cell(edge->right));
    Ties *left = tie(s, edge->left);
    if (!edge->cause) link_for_good(s, edge);
    if (left->edge) reroot(edge->left);
    left->edge = edge;
}

INLINE void bind(Machine *s, Cell *left, Value right, Cell *root, Value value, Record *cause) {
    if (is_open(value)) {
        check_occurrence(s, root, value);
        pass_on_watchers(s, root, value);
    }
    if (s->recording) {
        Edge *edge = new_edge(s, BINDING, left, right, root, cause);
        if (cause || is_old(s, root)) push(s, &s->trail, (Value)edge);
        add_to_forest(s, edge);
    } else if (is_old(s, root)) {
        push(s, &s->trail, (Value)root);
    } else {
        bind_for_good(root);
    }
    /* Each is compiled for its constant. */
    if (s->fires_directly) bind_and_wake(s, root, value, true);
    else bind_and_wake(s, root, value, false);
}

/* Without labels, most equations bind only variables that no constraint watches, and so need none of the
 * above. What these functions do before they give up or meet a clash, `unify` would have done too.
 */

typedef enum { UNIFIED, CLASHED, GAVE_UP } Quietly;

Quietly unify_quietly(Machine *s, Value left, Value right);
Quietly bind_class_quietly(Machine *s, Cell *root, Value value);

bool unify_at_once(Machine *s, Value left, Value right);

INLINE void set_plain(Machine *s, Cell *root, Value value) {
    if (root->serial <= s->floor) push(s, &s->trail, (Value)root);
    else root->level = SETTLED;
    root->val = value;
}

INLINE Quietly bind_quietly(Machine *s, Cell *root, Value value) {
    if (UNLIKELY(root->ties != &NO_TIES)) return bind_class_quietly(s, root, value);
    if (UNLIKELY(root->serial <= s->guard.locked)) return CLASHED;
    if (is_open(value)) check_occurrence(s, root, value);
    set_plain(s, root, value);
    return UNIFIED;
}
