/* What library/solutions.pl needs. */
#include "builtins.h"

static Outcome free_variables(Machine *s, Request *request) {
    SCRATCH(variables);
    Value goal = request->args[1];
    add_variables(s, request->args[0], &variables);
    for (; has_functor(goal, s->atoms.caret, 2) || has_functor(goal, s->atoms.colon, 2);
         goal = argument(goal, 1))
        add_variables(s, argument(goal, 0), &variables);
    uint32_t hidden = variables.count;
    add_variables(s, goal, &variables);
    Value witness = s->atoms.witness;
    if (variables.count > hidden)
        witness = build(s, witness, variables.count - hidden, variables.items + hidden);
    return answer_both(s, request->args[2], goal, request->args[3], witness);
}

/* Ground witnesses are aligned already. */
static Outcome align_witnesses(Machine *s, Request *request) {
    Value list = request->args[0];
    for (; is_cons(list); list = argument(list, 1), s->fuel--) {
        Value pair = argument(list, 0);
        if (!has_functor(pair, s->atoms.minus, 2) || !is_ground(s, argument(pair, 0))) break;
    }
    return list == NIL ? HOLDS : DEFERS;
}

const NamedBuiltIn SOLUTION_BUILT_INS[] = {
    {"$free_variables", 4, free_variables},
    {"$align_witnesses", 1, align_witnesses},
    {NULL},
};
