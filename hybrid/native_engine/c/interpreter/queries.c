/* A user's goal runs as the body of a hidden rule. A goal that waits, as dif/2 does, is a stored head of it.
 */
#include "builtins/builtins.h"

static void fire_goal(Machine *s, Constraint *c) {
    Record *f = NULL;
    if (s->recording) f = fire_eagerly(s, RULE_COUNT, &c, 0, NULL);
    else if (is_live(c)) discard(s, c->kind, c);
    s->position = 0;
    push_call(s, call_with(s, 1), f)[0] = c->args[0];
}

void post_goal(Machine *s, int entry) {
    Value *task = pop_task(s, 3), goal = task[0];
    fire_goal(s, unstored(s, GOAL_KIND, &goal, as_record(task[1])));
}

void wake_goal(Machine *s, int entry) {
    Constraint *c = as_constraint(pop_task(s, 2)[0]);
    if (is_live(c)) fire_goal(s, c);
}

void suspend(Machine *s, uint32_t arity, Record *f) {
    if (s->guard.is_running) s->conflict = &FAILURE; /* what is not settled yet does not hold */
    else store(s, SUSPENSION_KIND, s->registers, f);
}

/* A Prolog list, oldest first, in which each comes once. */
Value goals_of(Machine *s, List *suspensions) {
    Value goals = NIL;
    sort_by(suspensions, offsetof(Constraint, id));
    for (uint32_t at = suspensions->count; at--;)
        if (!at || suspensions->items[at] != suspensions->items[at - 1])
            goals = cons(s, as_constraint(suspensions->items[at])->args[0], goals);
    return goals;
}

/* The firing rests on those that it is shown. */
void find_suspensions(Machine *s, uint32_t arity, Record *f) {
    SCRATCH(variables);
    SCRATCH(found);
    SCRATCH(claims);
    add_variables(s, s->registers[0], &variables);
    for (uint32_t at = 0; at < variables.count; at++) {
        const List *watchers = watchers_of(as_cell(variables.items[at]));
        for (uint32_t place = 0; place < watchers->count; place++) {
            Constraint *c = as_constraint(watchers->items[place]);
            if (c->kind != SUSPENSION_KIND || !is_live(c)) continue;
            push(s, &found, (Value)c);
            add_variables(s, c->args[0], &variables);
        }
    }
    Value goals = goals_of(s, &found);
    read_deeply(s, f, 2, (Value[]){s->registers[0], goals});
    for (uint32_t at = 0; s->label_count && at < found.count; at++)
        if (!at || found.items[at] != found.items[at - 1]) push_pair(s, &claims, found.items[at], 0);
    rely_on(s, f, &claims);
    answer(s, s->registers[1], goals);
    solve(s, f);
}
