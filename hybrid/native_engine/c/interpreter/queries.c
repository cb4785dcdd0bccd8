/* A user's goal runs as the body of a hidden rule. A goal that waits, as dif/2 does, is a stored head of it.
 */
#include "interpreter.h"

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
