/* Lambda expressions. */
#include "builtins.h"

static Outcome apply_lambda(Machine *s, Request *request, uint32_t given) {
    const Atoms *atoms = &s->atoms;
    const Value *args = request->args + 2;
    Value head = request->args[0], shared = atoms->braces, parameters = head;
    if (has_functor(head, atoms->slash, 2)) shared = argument(head, 0), parameters = argument(head, 1);
    int64_t count;
    if (shared != atoms->braces && !has_functor(shared, atoms->braces, 1)) return DEFERS;
    if (list_end(s, parameters, &count) != NIL || count > given) return DEFERS;
    Value own = build_two(s, atoms->minus, shared, parameters);
    const Value *copy = as_compound(copy_term(s, build_two(s, atoms->minus, own, request->args[1])))->args;
    Compound *goal = new_compound(s, atoms->call, given - (uint32_t)count + 1);
    goal->args[0] = copy[1];
    for (uint32_t at = 1; at < goal->object.arity; at++) goal->args[at] = args[count + at - 1];
    Value passed = build_two(s, atoms->minus, shared, make_list(s, args, (uint32_t)count, NIL));
    return go_on_with(s, request, atoms->lambda, 3, (Value[]){copy[0], passed, finish_compound(goal)});
}

static Outcome lambda_of_1(Machine *s, Request *request) { return apply_lambda(s, request, 1); }
static Outcome lambda_of_2(Machine *s, Request *request) { return apply_lambda(s, request, 2); }
static Outcome lambda_of_3(Machine *s, Request *request) { return apply_lambda(s, request, 3); }
static Outcome lambda_of_4(Machine *s, Request *request) { return apply_lambda(s, request, 4); }

const NamedBuiltIn LAMBDA_BUILT_INS[] = {
    {">>", 3, lambda_of_1}, {">>", 4, lambda_of_2}, {">>", 5, lambda_of_3}, {">>", 6, lambda_of_4}, {NULL},
};
