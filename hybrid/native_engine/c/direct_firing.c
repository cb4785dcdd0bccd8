/* Where direct firing meets the agenda. */
#include "runtime.h"

static void run_wake(Machine *s, int entry) {
    Value c = s->agenda.items[s->agenda.count - 2];
    const Task *ordinary = &KINDS[as_constraint(c)->kind].wake;
    if (!s->fires_directly) return ordinary->run(s, ordinary->entry);
    pop_task(s, 2);
    wake_directly(s, &(List){&c, 1});
}

const Task WAKE_DIRECTLY = {run_wake, 0, 2};

/* If it raises, it has added no task. */
void schedule_unwoken(Machine *s) {
    size_t most = s->agenda.count;
    for (const Watchers *part = s->unwoken; part < s->unwoken_top; part++)
        most += 2 * (part->end - part->next);
    if (most > s->agenda.capacity) grow(s, &s->agenda, most);
    for (const Watchers *part = s->unwoken; part < s->unwoken_top; part++)
        wake(s, &(List){(Value *)part->next, (uint32_t)(part->end - part->next)}, true);
}
