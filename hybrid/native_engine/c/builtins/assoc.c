/* Association lists. assoc.py describes the trees. */
#include "builtins.h"

enum { LEFT, RIGHT };
enum { GREATEST_HEIGHT = 100 }; /* as in assoc.py; it bounds the recursion */

/* Its term is 0 if it was made from a malformed one. */
typedef struct {
    Value term;
    int height;
} Tree;

typedef struct {
    Value key, value;
    Tree sides[2];
} Node;

static inline bool is_node(Machine *s, Value term) { return has_functor(term, s->atoms.tree, 5); }

static Tree measured(Machine *s, Value root) {
    Value term = root;
    int height = 0;
    for (; is_node(s, term); height++) term = argument(term, argument(term, 2) == s->atoms.greater ? 4 : 3);
    s->fuel -= height;
    return (Tree){term == s->atoms.tree && height <= GREATEST_HEIGHT ? root : 0, height};
}

INLINE bool open_tree(Machine *s, Tree tree, Node *node) {
    if (!tree.term || tree.height <= 0 || !is_node(s, tree.term)) return false;
    Value balance = argument(tree.term, 2);
    node->key = argument(tree.term, 0);
    node->value = argument(tree.term, 1);
    node->sides[LEFT] = (Tree){argument(tree.term, 3), tree.height - 1 - (balance == s->atoms.greater)};
    node->sides[RIGHT] = (Tree){argument(tree.term, 4), tree.height - 1 - (balance == s->atoms.less)};
    return true;
}

INLINE Tree close_tree(Machine *s, const Node *node) {
    Tree left = node->sides[LEFT], right = node->sides[RIGHT];
    if (!left.term || !right.term) return (Tree){0};
    Value balance = left.height == right.height  ? s->atoms.minus
                    : left.height > right.height ? s->atoms.less
                                                 : s->atoms.greater;
    Value term =
        build(s, s->atoms.tree, 5, (Value[]){node->key, node->value, balance, left.term, right.term});
    return (Tree){term, (left.height > right.height ? left.height : right.height) + 1};
}

static __attribute__((noinline)) Tree rotated(Machine *s, Node *node, int deep) {
    int shallow = !deep;
    Node top, middle;
    if (!open_tree(s, node->sides[deep], &top)) return (Tree){0};
    if (top.sides[deep].height < top.sides[shallow].height) {
        if (!open_tree(s, top.sides[shallow], &middle)) return (Tree){0};
        top.sides[shallow] = middle.sides[deep];
        middle.sides[deep] = close_tree(s, &top);
        top = middle;
    }
    node->sides[deep] = top.sides[shallow];
    top.sides[shallow] = close_tree(s, node);
    return close_tree(s, &top);
}

INLINE Tree balanced(Machine *s, Node *node) {
    int lean = node->sides[RIGHT].height - node->sides[LEFT].height;
    return -2 < lean && lean < 2 ? close_tree(s, node) : rotated(s, node, lean > 0);
}

static Tree with_entry(Machine *s, Tree tree, Value key, Value value) {
    Node node = {key, value, {{tree.term}, {tree.term}}};
    if (tree.term == s->atoms.tree) return close_tree(s, &node);
    if (!open_tree(s, tree, &node)) return (Tree){0};
    int order = order_of(s, key, node.key);
    if (order) node.sides[order > 0] = with_entry(s, node.sides[order > 0], key, value);
    else node.key = key, node.value = value;
    return balanced(s, &node);
}

/* The node, or 0. */
static Value outermost(Machine *s, Value term, int side) {
    while (is_node(s, term) && argument(term, 3 + side) != s->atoms.tree) term = argument(term, 3 + side);
    return is_node(s, term) ? term : 0;
}

static Tree without_entry(Machine *s, Tree tree, Value key) {
    Node node;
    if (!open_tree(s, tree, &node)) return (Tree){0};
    int order = order_of(s, key, node.key), side = order > 0;
    if (!order) {
        for (side = LEFT; side <= RIGHT; side++)
            if (node.sides[side].term == s->atoms.tree && !node.sides[side].height) return node.sides[!side];
        side = node.sides[RIGHT].height > node.sides[LEFT].height;
        Value nearest = outermost(s, node.sides[side].term, !side);
        if (!nearest) return (Tree){0};
        key = node.key = argument(nearest, 0);
        node.value = argument(nearest, 1);
    }
    node.sides[side] = without_entry(s, node.sides[side], key);
    return balanced(s, &node);
}

/* The key's node, or else where the search ends. */
static Value node_for(Machine *s, Value key, Value term) {
    for (int order; is_node(s, term) && (order = order_of(s, key, argument(term, 0))); s->fuel--)
        term = argument(term, order < 0 ? 3 : 4);
    return term;
}

static Outcome get_assoc(Machine *s, Request *request) {
    Value found = node_for(s, request->args[0], request->args[1]);
    if (is_node(s, found)) return answer(s, request->args[2], argument(found, 1));
    return found == s->atoms.tree ? FAILS : DEFERS;
}

static Outcome put_assoc(Machine *s, Request *request) {
    Value result = with_entry(s, measured(s, request->args[1]), request->args[0], request->args[2]).term;
    return result ? answer(s, request->args[3], result) : DEFERS;
}

static Outcome del_assoc(Machine *s, Request *request) {
    Value found = node_for(s, request->args[0], request->args[1]);
    if (!is_node(s, found)) return found == s->atoms.tree ? FAILS : DEFERS;
    Value result = without_entry(s, measured(s, request->args[1]), request->args[0]).term;
    return result ? answer_both(s, request->args[2], argument(found, 1), request->args[3], result) : DEFERS;
}

static Outcome outermost_entry(Machine *s, const Value *args, int side) {
    Value found = outermost(s, args[0], side);
    if (!found) return args[0] == s->atoms.tree ? FAILS : DEFERS;
    return answer_both(s, args[1], argument(found, 0), args[2], argument(found, 1));
}

static Outcome min_assoc(Machine *s, Request *request) { return outermost_entry(s, request->args, LEFT); }
static Outcome max_assoc(Machine *s, Request *request) { return outermost_entry(s, request->args, RIGHT); }

static Outcome assoc_to_list(Machine *s, Request *request) {
    SCRATCH(above);
    Value pairs = NIL;
    int64_t count = 0;
    for (Value term = request->args[0];; term = argument(pop(&above), 3)) {
        for (; is_node(s, term); term = argument(term, 4)) push(s, &above, term);
        if (term != s->atoms.tree || ++count > MAX_ITEMS) return DEFERS;
        if (!above.count) return answer(s, request->args[1], pairs);
        pairs = cons(s, build_two(s, s->atoms.minus, argument(last(&above), 0), argument(last(&above), 1)),
                     pairs);
    }
}

static Tree from_sorted(Machine *s, const Value *pairs, uint32_t count) {
    if (!count) return (Tree){s->atoms.tree};
    uint32_t middle = count / 2;
    Tree left = from_sorted(s, pairs, middle), right = from_sorted(s, pairs + middle + 1, count - middle - 1);
    return close_tree(s, &(Node){argument(pairs[middle], 0), argument(pairs[middle], 1), {left, right}});
}

static Outcome sorted_pairs_to_assoc(Machine *s, Request *request) {
    SCRATCH(pairs);
    if (!is_list_of_pairs(s, request->args[0])) return DEFERS;
    list_parts(s, request->args[0], &pairs);
    for (uint32_t at = 1; at < pairs.count; at++)
        if (order_of(s, argument(pairs.items[at - 1], 0), argument(pairs.items[at], 0)) >= 0) return FAILS;
    return answer(s, request->args[1], from_sorted(s, pairs.items, pairs.count).term);
}

const NamedBuiltIn ASSOC_BUILT_INS[] = {
    {"get_assoc", 3, get_assoc},
    {"put_assoc", 4, put_assoc},
    {"del_assoc", 4, del_assoc},
    {"min_assoc", 3, min_assoc},
    {"max_assoc", 3, max_assoc},
    {"assoc_to_list", 2, assoc_to_list},
    {"$sorted_pairs_to_assoc", 2, sorted_pairs_to_assoc},
    {NULL},
};
