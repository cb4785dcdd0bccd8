/* The commonest cases of the hottest built-ins. Each is defined by its version in hybrid/builtins/.
 *
 * It must give the same equations in the same order, and leave a choice point just when that does. For
 * anything else, and for every error, it DEFERS. interpreter/interpreter.h describes how one is called.
 */
#pragma once

#include "interpreter/interpreter.h"

extern const NamedBuiltIn ASSOC_BUILT_INS[], ATOM_BUILT_INS[], CHARACTER_BUILT_INS[], CHECK_BUILT_INS[],
    COMPARISON_BUILT_INS[], DATABASE_BUILT_INS[], LAMBDA_BUILT_INS[], LIST_BUILT_INS[], MEMORY_BUILT_INS[],
    NUMBER_BUILT_INS[], SET_BUILT_INS[], SOLUTION_BUILT_INS[], SORTING_BUILT_INS[], SUBSTRING_BUILT_INS[],
    TERM_BUILT_INS[], WRITING_BUILT_INS[];

enum { MAX_ITEMS = 5000000 }; /* as in arguments.py */

static inline Value argument(Value term, uint32_t at) { return deref(as_compound(term)->args[at]); }
static inline bool is_cons(Value term) { return has_functor(term, CONS, 2); }
static inline bool is_natural(Value term) { return is_small(term) && small(term) >= 0; }
static inline Outcome holds_if(bool condition) { return condition ? HOLDS : FAILS; }

static inline Outcome answer_both(Machine *s, Value left, Value right, Value next_left, Value next_right) {
    answer(s, left, right);
    return answer(s, next_left, next_right);
}

/* arguments.c */

Value list_parts(Machine *s, Value list, List *items);
Value list_end(Machine *s, Value list, int64_t *length);
bool is_list_of_pairs(Machine *s, Value list);
Value make_list(Machine *s, const Value *items, uint32_t count, Value tail);
Value list_of(Machine *s, const List *items);
void add_new_variables(Machine *s, List *variables, int64_t count);
Outcome go_on_with(Machine *s, Request *request, Value name, uint32_t arity, const Value *args);

/* comparison.c */

int compare_by_arguments(Machine *s, Value left, Value right);

/* As `compare_terms`, but sooner for the usual keys. */
static inline int order_of(Machine *s, Value left, Value right) {
    if (both_small(left, right)) return ((int64_t)left > (int64_t)right) - ((int64_t)left < (int64_t)right);
    if (has_type(left, ATOM) && has_type(right, ATOM) && ((Atom *)left)->prefix != ((Atom *)right)->prefix)
        return ((Atom *)left)->prefix < ((Atom *)right)->prefix ? -1 : 1;
    return is_compound(left) ? compare_by_arguments(s, left, right) : compare_terms(s, left, right);
}

/* terms.c */

void add_variables(Machine *s, Value term, List *variables);
