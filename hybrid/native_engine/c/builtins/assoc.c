/* Looks a key up in an association list. */
#include "builtins.h"

static Outcome get_assoc(Machine *s, Request *request) {
    Value tree = request->args[1];
    for (; has_functor(tree, s->atoms.tree, 5); s->fuel--) {
        int order = order_of(s, request->args[0], argument(tree, 0));
        if (!order) return answer(s, request->args[2], argument(tree, 1));
        tree = argument(tree, order < 0 ? 3 : 4);
    }
    return tree == s->atoms.tree ? FAILS : DEFERS;
}

const NamedBuiltIn ASSOC_BUILT_INS[] = {{"get_assoc", 3, get_assoc}, {NULL}};
