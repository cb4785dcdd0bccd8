/* Copies a part of the derivation graph out of the store. See nodes.py and python_engine/derivation.py. */
#include "python.h"

enum { GOAL_NUMBER = -1 };
enum { ASK_CONFLICT, ASK_CONSTRAINT, ASK_EQUALITY };
enum { QUESTION_NODE, LABEL_NODE, JOINT_NODE, FIRING_NODE, CHECK_NODE, CONSTRAINT_NODE, EQUATION_NODE };

typedef struct {
    List items;     /* the nth is node n + 1 */
    Tuple *numbers; /* a map: of the nodes, by address */
    Memo *terms;    /* those exported so far */
    PyObject *nodes;
} Graph;

static void add_edges(Machine *s, const List *equalities, List *premises) {
    for (const Value *pair = equalities->items; pair < equalities->items + equalities->count; pair += 2)
        if (claims_a_fact(pair[0])) push(s, premises, pair[0]);
        else edges_between(s, pair[0], pair[1], premises);
}

static void append(Machine *s, PyObject *list, PyObject *item) {
    int failed = PyList_Append(list, checked(s, item));
    Py_DECREF(item);
    if (failed) raise_error(s);
}

static void add_node(Machine *s, Graph *graph, int type, PyObject *content, const List *premises) {
    PyObject *numbers = hold_for_now(s, PyList_New(0));
    Seen seen = {.passed = UINT32_MAX};
    hold_for_now(s, content);
    for (uint32_t at = 0; at < premises->count; at++) {
        void *premise = (void *)premises->items[at];
        if (!premise || !first_visit(s, &seen, (Value)premise, 0)) continue;
        Value *number = map_place(s, &graph->numbers, (Value)premise);
        if (!*number) {
            push(s, &graph->items, (Value)premise);
            *number = INTEGER(graph->items.count);
        }
        append(s, numbers, PyLong_FromLongLong(small(*number)));
    }
    append(s, graph->nodes, Py_BuildValue("(iOO)", type, content, numbers));
}

static PyObject *as_posted(Machine *s, Graph *graph, int count, const Value *terms) {
    PyObject *exported = hold_for_now(s, PyList_New(0));
    for (int at = 0; at < count; at++) append(s, exported, export_as_posted(s, terms[at], graph->terms));
    return PyList_AsTuple(exported);
}

static void add_record(Machine *s, Graph *graph, Record *record) {
    SCRATCH(premises);
    SCRATCH(equalities);
    claims_of(s, record, &premises, &equalities);
    if (record->object.type == FIRING) { /* the heads themselves, in place of their causes */
        premises.count = 0;
        for (int at = 0; at < RULES[record->object.rule].head_count; at++)
            push(s, &premises, (Value)heads_of(record)[at]);
    }
    add_edges(s, &equalities, &premises);
    Check *check = (Check *)record;
    int rule = (int)record->object.rule;
    switch (record->object.type) {
    case LABEL: add_node(s, graph, LABEL_NODE, PyTuple_Pack(1, ((Label *)record)->value), &premises); break;
    case FIRING:
        add_node(s, graph, FIRING_NODE, Py_BuildValue("(i)", rule < RULE_COUNT ? rule : GOAL_NUMBER),
                 &premises);
        break;
    case JOINT: add_node(s, graph, JOINT_NODE, PyTuple_New(0), &premises); break;
    default:
        add_node(s, graph, CHECK_NODE,
                 as_posted(s, graph, check->left ? 2 : 0, (Value[]){check->left, check->right}), &premises);
    }
}

static void add_fact(Machine *s, Graph *graph, Value fact) {
    SCRATCH(terms);
    Record *cause;
    if (is_edge(fact)) {
        cause = ((Edge *)fact)->cause;
        push_pair(s, &terms, (Value)((Edge *)fact)->left, ((Edge *)fact)->right);
    } else {
        Constraint *c = as_constraint(fact);
        cause = c->cause;
        push(s, &terms, INTEGER(c->kind < KIND_COUNT ? c->kind : GOAL_NUMBER));
        for (int at = 0; at < KINDS[c->kind].arity; at++) push(s, &terms, c->args[at]);
    }
    add_node(s, graph, is_edge(fact) ? EQUATION_NODE : CONSTRAINT_NODE,
             as_posted(s, graph, terms.count, terms.items), &(List){(Value[]){(Value)cause}, 1, 1});
}

static Constraint *oldest_matching(Machine *s, PyObject *const *kind_and_args) {
    SCRATCH(found);
    find_matching(s, kind_and_args, &found);
    if (found.count) return as_constraint(found.items[0]);
    PyErr_SetString(PyExc_IndexError, "the store has no such constraint");
    raise_error(s);
}

PyObject *derivation(Machine *s, PyObject *const *args, Py_ssize_t count, PyObject *unused) {
    SCRATCH(roots);
    SCRATCH(equalities);
    int64_t question = count ? integer_argument(s, args[0]) : -1;
    if (question == ASK_CONFLICT) {
        push(s, &roots, (Value)s->conflict);
    } else if (question == ASK_CONSTRAINT && count >= 2) {
        Constraint *c = oldest_matching(s, args + 1);
        push(s, &roots, (Value)c);
        for (int at = 0; at < KINDS[c->kind].arity && at + 2 < count; at++)
            add_equalities(s, c->args[at], import_term(s, args[at + 2]), &equalities);
    } else if (question == ASK_EQUALITY && count == 3) {
        Value left = import_term(s, args[1]);
        add_equalities(s, left, import_term(s, args[2]), &equalities);
    } else {
        return PyErr_Format(PyExc_TypeError, "no such question");
    }
    add_edges(s, &equalities, &roots);
    Graph graph = {{0}, NULL, new_memo(s), hold_for_now(s, PyList_New(0))};
    add_node(s, &graph, QUESTION_NODE, PyTuple_New(0), &roots);
    for (uint32_t next = 0; next < graph.items.count; next++) {
        Value item = graph.items.items[next];
        if (is_record(item)) add_record(s, &graph, as_record(item));
        else add_fact(s, &graph, item);
    }
    return Py_NewRef(graph.nodes);
}
