/* Follows the constraints of some kinds, for `find` and `changes`. See python_engine/observer.py. */
#include "python.h"

enum { LEAST_STALE = 64 };

/* The values of the maps are chains: each is 0, a constraint, or one of these. It is a Tuple. */
typedef struct {
    Object object;
    Value constraint, rest;
} Link;

/* An index of one table. It is a Tuple. */
typedef struct Query {
    Object object;
    struct Query *next;
    Tuple *chains; /* a map, by key */
    Value positions[];
} Query;

static uint32_t width_of(const Query *query) { return query->object.count - 2; }

static Value prepend(Machine *s, Value constraint, Value rest) {
    if (!rest) return constraint;
    Link *link = new_tuple(s, sizeof(Link));
    link->constraint = constraint;
    link->rest = rest;
    return (Value)link;
}

static Constraint *take_first(Value *chain) {
    Value first = *chain;
    *chain = type_of(first) == TUPLE ? ((Link *)first)->rest : 0;
    return as_constraint(type_of(first) == TUPLE ? ((Link *)first)->constraint : first);
}

static void add_to_chain(Machine *s, Tuple **map, uint64_t key, Constraint *c) {
    Value *chain = map_place(s, map, key);
    *chain = prepend(s, (Value)c, *chain);
}

/* Noting what may have changed */

static void touch(Machine *s, Constraint *c) {
    if (c->is_touched) return;
    push(s, &s->observer.touched, (Value)c);
    c->is_touched = true;
}

static void note_constraint(Machine *s, Constraint *c) {
    if (c->id <= s->observer.serial && s->tables[c->kind].is_followed) touch(s, c);
}

static void note_variable(Machine *s, const Cell *cell) {
    Value chain = map_find(s->observer.dependents, INTEGER(cell->serial));
    if (!chain) return;
    while (chain) touch(s, take_first(&chain));
    *map_place(s, &s->observer.dependents, INTEGER(cell->serial)) = 0;
}

static void note_class(Machine *s, const Cell *root) {
    if (!s->observer.dependents) return;
    note_variable(s, root);
    for (uint32_t at = 0; at < root->ties->others.count; at++)
        note_variable(s, as_cell(root->ties->others.items[at]));
}

static void note_entry(Machine *s, Value entry) {
    Type type = type_of(entry);
    if (type == CONSTRAINT || type == REMOVAL) {
        note_constraint(s, as_constraint(type == REMOVAL ? ((Note *)entry)->subject : entry));
    } else if (type == FIRING) {
        const Rule *rule = &RULES[as_record(entry)->object.rule];
        for (int at = rule->kept_count; at < rule->head_count; at++)
            note_constraint(s, heads_of(as_record(entry))[at]);
    } else if (type == CELL || is_edge(entry)) {
        note_class(s, type == CELL ? as_cell(entry) : ((Edge *)entry)->root);
    }
    if (type != UNION) return;
    const Union *joined = (Union *)entry;
    const Cell *elder = joined->eldest ? joined->eldest : joined->winner;
    if (eldest_of(joined->edge.root)->serial < elder->serial) note_variable(s, elder);
}

void note_trail(Machine *s, uint32_t start, uint32_t end) {
    for (uint32_t at = start; at < end; at++) /* a deferred record is a root or 0, and a tagged object */
        if (s->trail.items[at]) note_entry(s, s->trail.items[at] & ~(Value)1);
}

void note_deletion(Machine *s) {
    const Deletion *d = &s->deletion;
    for (uint32_t at = 0; at < d->created.count; at++)
        note_constraint(s, as_constraint(d->created.items[at]));
    for (uint32_t at = 0; at < d->restored.count; at++)
        note_constraint(s, as_constraint(d->restored.items[at]));
    for (uint32_t at = 0; at < d->cells.count; at += 2) note_variable(s, as_cell(d->cells.items[at]));
}

static void touch_members(Machine *s, const List *members, uint32_t first, int64_t serial) {
    for (uint32_t at = first; at < members->count; at++) {
        Constraint *c = as_constraint(members->items[at]);
        if (is_live(c) && c->id > serial) touch(s, c);
    }
}

static void follow_table(Machine *s, Table *table) {
    Observer *o = &s->observer;
    if (!o->snapshots) o->snapshots = checked(s, PyDict_New());
    if (!o->differences) o->differences = checked(s, PyDict_New());
    if (!o->is_on) {
        o->serial = s->serial;
        o->relisted = s->relisted;
        o->is_on = true;
    }
    o->pause = 0;
    touch_members(s, &table->members, 0, 0);
    table->is_followed = true;
}

/* Catching up */

static uint64_t key_for(const Query *query, const Value *args) {
    uint64_t key = 0;
    for (uint32_t at = 0; at < width_of(query); at++)
        key = add_to_key(key, deref(args[small(query->positions[at])]));
    return key;
}

/* Lists it at the variables that can change how it looks. False if it has none. */
static bool enter_as_dependent(Machine *s, Constraint *c, Tuple **dependents) {
    SCRATCH(cells);
    bool can_change = false;
    for (int at = 0; at < KINDS[c->kind].arity; at++)
        if (!has_no_cell(c->args[at])) cells_in(s, c->args[at], &cells);
    while (cells.count) {
        Cell *cell = as_cell(pop(&cells)), *shown = is_cell(cell->val) ? eldest_of(as_cell(cell->val)) : cell;
        if (cell->level == SETTLED) continue;
        add_to_chain(s, dependents, INTEGER(cell->serial), c);
        if (shown != cell) add_to_chain(s, dependents, INTEGER(shown->serial), c);
        can_change = true;
    }
    return can_change;
}

/* Takes over the reference to the value. None deletes the entry. */
static void set_entry(Machine *s, PyObject *dict, PyObject *id, PyObject *value) {
    int failed = value != Py_None ? PyDict_SetItem(dict, id, checked(s, value))
                                  : PyDict_GetItem(dict, id) && PyDict_DelItem(dict, id);
    Py_DECREF(value);
    if (failed) raise_error(s);
}

static void report(Machine *s, Constraint *c, PyObject *id) {
    Observer *o = &s->observer;
    PyObject *entry = PyDict_GetItem(o->differences, id);
    PyObject *known = entry        ? PyTuple_GET_ITEM(entry, 0)
                      : c->is_seen ? PyDict_GetItem(o->snapshots, id)
                                   : Py_None;
    if (known == Py_None && !is_live(c)) return set_entry(s, o->differences, id, Py_NewRef(Py_None));
    Box *pair = hold(s, PyTuple_New(2));
    PyTuple_SET_ITEM(pair->held, 0, known ? Py_NewRef(known) : export_constraint(s, c));
    PyTuple_SET_ITEM(pair->held, 1, is_live(c) ? export_constraint(s, c) : Py_NewRef(Py_None));
    set_entry(s, o->differences, id, let_go(s, pair));
}

/* If it raises, it can be repeated. */
static void look_at(Machine *s, Constraint *c) {
    Observer *o = &s->observer;
    Table *table = &s->tables[c->kind];
    bool can_change = is_live(c) && enter_as_dependent(s, c, &o->dependents);
    for (Query *query = (Query *)table->queries; query && is_live(c); query = query->next)
        add_to_chain(s, &query->chains, key_for(query, c->args), c);
    bool is_reported = o->reported && PyBytes_AS_STRING(o->reported)[c->kind];
    if (is_reported || (table->was_reported && (can_change || c->was_open))) {
        Box *id = hold(s, PyLong_FromLongLong(c->id));
        if (is_reported) report(s, c, id->held);
        if (can_change || c->was_open)
            set_entry(s, o->snapshots, id->held, can_change ? export_constraint(s, c) : Py_NewRef(Py_None));
        Py_DECREF(let_go(s, id));
    }
    o->stale += c->is_seen;
    o->seen += is_live(c) - c->is_seen;
    c->is_seen = is_live(c);
    c->was_open = can_change;
}

static void drop_stale(Machine *s) {
    Tuple *dependents = NULL;
    for (int kind = 0; kind < KIND_COUNT; kind++) {
        Table *table = &s->tables[kind];
        table->queries = NULL;
        for (uint32_t at = 0; s->observer.dependents && table->is_followed && at < table->members.count; at++)
            if (as_constraint(table->members.items[at])->was_open)
                enter_as_dependent(s, as_constraint(table->members.items[at]), &dependents);
    }
    s->observer.dependents = dependents;
    s->observer.stale = 0;
}

static void catch_up(Machine *s) {
    Observer *o = &s->observer;
    if (s->shown && s->pauses == o->pause) return;
    note_trail(s, s->noted, s->trail.count);
    if (s->deleting) note_deletion(s);
    for (int kind = 0; s->serial > o->serial && kind < KIND_COUNT; kind++) {
        const List *members = &s->tables[kind].members;
        if (s->tables[kind].is_followed)
            touch_members(s, members, first_newer(members, o->serial, s->relisted - o->relisted), o->serial);
    }
    if (o->dependents) sort_by(&o->touched, offsetof(Constraint, id)); /* unnamed variables get numbers */
    for (uint32_t at = 0; at < o->touched.count; at++) {
        Constraint *c = as_constraint(o->touched.items[at]);
        if (c->was_open || c->is_seen != is_live(c)) look_at(s, c);
    }
    s->noted = s->call.is_open ? s->call.mark : s->trail.count;
    o->pause = s->shown ? s->pauses : 0;
    if (s->call.is_open) return;
    while (o->touched.count) as_constraint(pop(&o->touched))->is_touched = false;
    if (o->touched.capacity > CHUNK_WORDS) o->touched = (List){0};
    o->serial = s->serial;
    o->relisted = s->relisted;
    if (o->stale > o->seen + LEAST_STALE) drop_stale(s);
}

/* Answering */

static Query *query_by(Machine *s, int kind, const List *positions) {
    Table *table = &s->tables[kind];
    size_t bytes = positions->count * sizeof(Value);
    for (Query *query = (Query *)table->queries; query; query = query->next)
        if (width_of(query) == positions->count && !memcmp(query->positions, positions->items, bytes))
            return query;
    Query *query = new_tuple(s, sizeof(Query) + bytes);
    memcpy(query->positions, positions->items, bytes);
    for (uint32_t at = 0; at < table->members.count; at++) {
        Constraint *c = as_constraint(table->members.items[at]);
        if (is_live(c)) add_to_chain(s, &query->chains, key_for(query, c->args), c);
    }
    query->next = (Query *)table->queries;
    table->queries = (Tuple *)query;
    return query;
}

/* Adds the live constraints with the key, oldest first, and rids their chain of any others. */
static void look_up(Machine *s, Query *query, uint64_t key, List *found) {
    SCRATCH(listed);
    for (Value chain = map_find(query->chains, key); chain;) push(s, &listed, (Value)take_first(&chain));
    for (uint32_t at = listed.count; at--;) {
        Constraint *c = as_constraint(listed.items[at]);
        if (is_live(c) && (key_for(query, c->args) | 1) == (key | 1)) push(s, found, (Value)c);
    }
    sort_by(found, offsetof(Constraint, id));
    if (found->count == listed.count) return;
    Value chain = 0;
    for (uint32_t at = 0; at < found->count; at++) chain = prepend(s, found->items[at], chain);
    *map_place(s, &query->chains, key) = chain;
}

/* See `Engine.find`. The list must be empty. */
void find_matching(Machine *s, PyObject *const *kind_and_args, List *found) {
    SCRATCH(wanted);
    SCRATCH(positions);
    SCRATCH(candidates);
    int kind = (int)integer_argument(s, *kind_and_args++);
    for (int at = 0; at < KINDS[kind].arity; at++) {
        push(s, &wanted, kind_and_args[at] == Py_Ellipsis ? 0 : deref(import_term(s, kind_and_args[at])));
        if (last(&wanted)) push(s, &positions, INTEGER(at));
    }
    if (!positions.count) {
        live_members(s, kind, found);
        return sort_by(found, offsetof(Constraint, id));
    }
    if (!s->tables[kind].is_followed) follow_table(s, &s->tables[kind]);
    catch_up(s);
    Query *query = query_by(s, kind, &positions);
    look_up(s, query, key_for(query, wanted.items), &candidates);
    for (uint32_t next = 0; next < candidates.count; next++) {
        const Value *args = as_constraint(candidates.items[next])->args;
        uint32_t at = 0;
        while (at < wanted.count && (!wanted.items[at] || identical(s, deref(args[at]), wanted.items[at])))
            at++;
        if (at == wanted.count) push(s, found, candidates.items[next]);
    }
}

/* Fills the two lists. False if it raised. */
static bool list_differences(PyObject *differences, PyObject *lists) {
    PyObject *ids = PyDict_Keys(differences);
    bool has_failed = !ids || PyList_Sort(ids);
    for (Py_ssize_t at = 0; !has_failed && at < PyList_GET_SIZE(ids); at++) {
        PyObject *pair = PyDict_GetItem(differences, PyList_GET_ITEM(ids, at));
        for (int side = 0; !has_failed && side < 2; side++)
            if (PyTuple_GET_ITEM(pair, side) != Py_None)
                has_failed = PyList_Append(PyTuple_GET_ITEM(lists, side), PyTuple_GET_ITEM(pair, side));
    }
    Py_XDECREF(ids);
    return !has_failed;
}

PyObject *changes(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    Observer *o = &s->observer;
    for (Py_ssize_t kind = 0; kind < PyBytes_GET_SIZE(args[0]); kind++) {
        if (!PyBytes_AS_STRING(args[0])[kind] || s->tables[kind].was_reported) continue;
        follow_table(s, &s->tables[kind]);
        s->tables[kind].was_reported = true;
    }
    if (o->is_on) catch_up(s);
    PyObject *went = PyList_New(0), *came = went ? PyList_New(0) : NULL;
    PyObject *lists = came ? PyTuple_Pack(2, went, came) : NULL;
    Py_XDECREF(went);
    Py_XDECREF(came);
    if (lists && o->is_on && PyDict_GET_SIZE(o->differences) && !list_differences(o->differences, lists))
        Py_CLEAR(lists);
    checked(s, lists);
    if (o->is_on) PyDict_Clear(o->differences);
    Py_XSETREF(o->reported, Py_NewRef(args[0]));
    return lists;
}
