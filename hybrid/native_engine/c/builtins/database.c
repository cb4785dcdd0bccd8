/* Adding facts to a predicate that is dynamic already, and retracting its clauses. */
#include "builtins.h"

/* The table of a clause's predicate, if that is dynamic already. */
static ClauseTable *split_clause(Machine *s, Value clause, Value *head, Value *body) {
    bool is_rule = has_functor(clause, s->atoms.neck, 2);
    *head = is_rule ? deref(as_compound(clause)->args[0]) : clause;
    *body = is_rule ? deref(as_compound(clause)->args[1]) : s->atoms.true_;
    return dynamic_table_of(s, *head);
}

static Outcome add_fact(Machine *s, Value clause, bool first) {
    Value head, body;
    ClauseTable *table = split_clause(s, clause, &head, &body);
    if (!table || body != s->atoms.true_) return DEFERS;
    add_clause(s, table, build(s, s->atoms.clause, 3, (Value[]){copy_term(s, head), body, body}), first);
    return HOLDS;
}

static Outcome asserta(Machine *s, Request *request) { return add_fact(s, request->args[0], true); }
static Outcome assertz(Machine *s, Request *request) { return add_fact(s, request->args[0], false); }

static Outcome retract(Machine *s, Request *request) {
    Value head, body;
    if (!split_clause(s, request->args[0], &head, &body)) return DEFERS;
    request->goal = build_two(s, s->atoms.retract, head, body);
    return CALLS;
}

static Outcome retractall(Machine *s, Request *request) {
    Value head = request->args[0];
    if (!dynamic_table_of(s, head)) return DEFERS;
    request->goal = build(s, s->atoms.retract_all, 1, (Value[]){cons(s, head, NIL)});
    return CALLS;
}

const NamedBuiltIn DATABASE_BUILT_INS[] = {
    {"asserta", 1, asserta}, {"assertz", 1, assertz},       {"assert", 1, assertz},
    {"retract", 1, retract}, {"retractall", 1, retractall}, {NULL},
};
