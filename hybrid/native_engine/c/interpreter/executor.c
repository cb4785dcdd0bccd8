/* Runs the instructions of compiler/clauses/instructions.py. native_engine/assembler.py has their layout.
 *
 * It goes on from one call to the next for as long as the agenda has Prolog on top. It returns for a rule,
 * and now and then for the collector and the limits, since it keeps terms in registers that they do not see.
 */
#include <string.h>

#include "bags.h"
#include "interpreter.h"
#include "term_tests.h"

// clang-format off
#define INSTRUCTIONS(X) \
    X(FRESH) X(MOVE) X(BUILD) X(BUILD_TWO) X(EQUATE) X(BIND) X(BIND_TO_PAIR) \
    X(MATCH) X(MATCH_STRUCTURE) X(MATCH_TWO) \
    X(EVALUATE) X(ADD) X(SUBTRACT) X(APPLY) X(APPLY_TWO) X(COMPARE) X(IS_TYPE) \
    X(IDENTICAL) X(ORDER) X(DIFFER) \
    X(NO_EQUATIONS) X(NECK) X(NECK_AND_SOLVE) X(MARK) X(TRY) X(CUT) X(SOFT_CUT) X(PUSH) X(NEW_BAG) X(GATHER) \
    X(THREE_MOVES) X(TWO_MOVES) X(ONE_MOVE) X(CALL) X(CALL_BUILT_IN) \
    X(SOLVE) X(JUMP) X(PROCEED) X(FAIL) X(REFUTE) X(COLLECT) X(ACCEPT)
// clang-format on

#define NAME(name) #name,
const char *const INSTRUCTION_NAMES[] = {INSTRUCTIONS(NAME) NULL};

enum { MOST_DIRECT_ARGUMENTS = 5 }; /* as in assembler.py */

static __attribute__((noinline)) Value number_slowly(Machine *s, Record *f, Value term, Value culprit) {
    read_deeply(s, f, 1, &term);
    s->culprit = (Culprit){culprit, 2};
    term = evaluate(s, term);
    s->culprit.name = 0;
    return term;
}

INLINE Value number_of(Machine *s, Record *f, Value term, Value culprit) {
    if (LIKELY(is_small(term))) return term;
    Value value = deref(term);
    return (is_small(value) || has_type(value, FLOAT)) && !s->recording ? value
                                                                        : number_slowly(s, f, term, culprit);
}

/* For a few, a loop beats a call of memcpy. */
INLINE void copy_words(Value *to, const Value *from, size_t count) {
    while (count--) to[count] = from[count];
}

INLINE void save_registers(const Block *block, Value *task, const Value *r) {
    for (size_t at = (size_t)block->task.size - 2; at--;) task[at] = r[block->words[at]];
}

/* Puts the block on the agenda, below the tasks from this height on. */
static __attribute__((noinline)) void insert_block(Machine *s, const Block *block, Record *f,
                                                   uint32_t height) {
    uint32_t size = (uint32_t)block->task.size, above = s->agenda.count - height;
    extend(s, &s->agenda, size);
    Value *task = s->agenda.items + height;
    memmove(task + size, task, above * sizeof(Value));
    save_registers(block, task, s->registers);
    task[size - 2] = (Value)f;
    task[size - 1] = (Value)&block->task + 1;
}

/* Leaves a choice point with the clauses that are still to be tried. */
INLINE void push_clauses(Machine *s, const Procedure *procedure, Clause **untried, Record *f) {
    Value *task = push_choice_point(s, &procedure->retry_clauses, procedure->arity + 3, f);
    task[procedure->arity] = (Value)untried + 1;
    copy_words(task, s->registers, procedure->arity);
}

INLINE Clause **clauses_for(Machine *s, const Procedure *procedure, Record *f, Value first) {
    if (is_cell(first = follow_binding(s, f, first))) return procedure->every;
    if (has_functor(first, CONS, 2)) return procedure->for_lists;
    uint64_t key = selection_key(first), mask = procedure->selection_mask;
    const Selection *selections = procedure->selections;
    if (LIKELY(!mask)) {
        for (uint32_t at = 0; at < procedure->selection_count; at++)
            if (selections[at].key == key) return selections[at].clauses;
    } else {
        for (uint64_t at = mix(0, key); selections[at & mask].key; at++)
            if (selections[at & mask].key == key) return selections[at & mask].clauses;
    }
    return procedure->unkeyed;
}

/* Whether giving the variable a value is all that a `Solve` would do, so that it cannot fail. */
INLINE bool binds_alone(Machine *s, const Cell *root) {
    return !s->equations.count && !s->recording && is_plain(root) && root->serial > s->guard.locked;
}

/* Makes a list longer. Most items need no occurs check, and nor does the new tail. */
INLINE Value bind_to_pair(Machine *s, Cell *root, Value name, Value item) {
    Value tail = new_cell(s);
    Compound *pair = new_compound(s, name, 2);
    pair->args[0] = item;
    pair->args[1] = tail;
    if (LIKELY(has_no_cell(item))) {
        pair->level = as_cell(tail)->level = root->level == UNVISITED ? ++s->clock : root->level;
    } else {
        pair->level = UNVISITED;
        check_occurrence(s, root, (Value)pair);
    }
    set_plain(s, root, (Value)pair);
    return tail;
}

#define OPERAND(at) r[(int64_t)pc[at]]
#define NEXT(length) goto *(void *)*(pc += (length))
#define GO_TO(address) goto *(void *)*(pc = (const Word *)(address))
/* A test ends in the address of what to do otherwise, which is 0 to fail. */
#define TEST(holds, length)            \
    if (holds) NEXT(length);           \
    if (!pc[length - 1]) goto failure; \
    GO_TO(pc[length - 1])
#define OWNER_OF(task, field) ((Procedure *)((char *)(task) - offsetof(Procedure, field)))
#define IS_DUE_A_BREAK() UNLIKELY((--s->fuel | s->heap.allowance) < 0)

/* Starts at the block, whose registers are set. Without one, it starts with the task on top of the agenda.
 * The first call only sets `opcodes`, since code holds the address of each instruction's label.
 * `f` is volatile to leave its registers to what is read more often.
 */
void execute(Machine *s, const Block *block, Record *volatile f) {
#define LABEL(name) &&name##_,
    static const void *const labels[] = {INSTRUCTIONS(LABEL)};
    if (UNLIKELY(!s->opcodes)) {
        s->opcodes = labels;
        return;
    }
    Value *r = s->registers, *task;
    const Word *pc;
    Procedure *procedure = NULL;
    Clause **untried = NULL; /* up to a clause's neck: the clauses after it */
    Value args[MOST_DIRECT_ARGUMENTS];
    Request request;
    Outcome outcome;
    s->rule = -1;
    if (!block) goto pop_next;

enter:
    if (block->position) s->position = block->position;
    GO_TO(instructions_of(block));

FRESH_:
    r[pc[1]] = new_cell(s);
    NEXT(2);
MOVE_:
    r[pc[1]] = OPERAND(2);
    NEXT(3);
BUILD_TWO_:
    r[pc[1]] = build_two(s, pc[2], OPERAND(4), OPERAND(5));
    NEXT(6);
BUILD_:
    {
        Compound *term = new_compound(s, pc[2], (uint32_t)pc[3]);
        bool is_ground = true;
        for (Word at = pc[3]; at--;) {
            Value arg = term->args[at] = OPERAND(4 + at);
            is_ground = is_ground && has_no_cell(arg);
        }
        r[pc[1]] = set_ground(term, is_ground);
        NEXT(4 + pc[3]);
    }
    /* Short cuts through the instructions that follow them, and through the neck and the `Solve` after those.
     */
BIND_TO_PAIR_:
    {
        Cell *root = as_cell(as_cell(r[pc[1]])->val);
        if (UNLIKELY(!binds_alone(s, root))) NEXT(7);
        if (pc[2] && *untried) push_clauses(s, procedure, untried, f);
        untried = NULL;
        r[pc[6]] = bind_to_pair(s, root, pc[4], OPERAND(5));
        GO_TO(pc[3]);
    }
BIND_:
    {
        Value root = deref(OPERAND(1)), value = OPERAND(4);
        if (!is_cell(root) || is_cell(value = deref(value)) || !binds_alone(s, as_cell(root))) NEXT(5);
        if (pc[2] && *untried) push_clauses(s, procedure, untried, f);
        untried = NULL;
        if (is_open(value)) check_occurrence(s, as_cell(root), value);
        set_plain(s, as_cell(root), value);
        GO_TO(pc[3]);
    }
EQUATE_:
    answer(s, OPERAND(1), OPERAND(2));
    NEXT(3);
MATCH_:
    {
        Value left = r[pc[1]], right = OPERAND(2), x = deref(left), y = deref(right);
        if (x == y && !s->recording && !is_object(x)) NEXT(3);
        if (is_compound(x) && is_compound(y) && !s->recording && clash(x, y)) goto failure;
        if (is_cell(x) || is_cell(y) || (is_compound(x) && is_compound(y))) {
            answer(s, left, right);
            NEXT(3);
        }
        if (UNLIKELY(s->recording)) read_compared(s, f, left, right);
        if (!is_object(x | y) ? x != y : !same_atomic(x, y)) goto failure;
        NEXT(3);
    }
MATCH_TWO_:
    {
        Value term = follow_binding(s, f, r[pc[1]]);
        if (is_cell(term)) GO_TO(pc[4]);
        if (!has_functor(term, pc[2], 2)) goto failure;
        r[pc[5]] = as_compound(term)->args[0];
        r[pc[6]] = as_compound(term)->args[1];
        NEXT(7);
    }
MATCH_STRUCTURE_:
    {
        Value term = follow_binding(s, f, r[pc[1]]);
        if (is_cell(term)) GO_TO(pc[4]);
        if (!has_functor(term, pc[2], (uint32_t)pc[3])) goto failure;
        for (Word at = pc[3]; at--;) r[pc[5 + at]] = as_compound(term)->args[at];
        NEXT(5 + pc[3]);
    }

EVALUATE_:
    r[pc[1]] = number_of(s, f, OPERAND(3), pc[2]);
    NEXT(4);
ADD_:
    {
        Value left = OPERAND(5), right = OPERAND(6);
        int64_t sum;
        if (!both_small(left, right) || __builtin_add_overflow((int64_t)left, (int64_t)(right - 1), &sum))
            goto APPLY_TWO_;
        r[pc[1]] = (Value)sum;
        NEXT(7);
    }
SUBTRACT_:
    {
        Value left = OPERAND(5), right = OPERAND(6);
        int64_t rest;
        if (!both_small(left, right) || __builtin_sub_overflow((int64_t)left, (int64_t)(right - 1), &rest))
            goto APPLY_TWO_;
        r[pc[1]] = (Value)rest;
        NEXT(7);
    }
APPLY_TWO_:
    {
        args[1] = number_of(s, f, OPERAND(6), pc[2]);
        args[0] = number_of(s, f, OPERAND(5), pc[2]);
        s->culprit = (Culprit){pc[2], 2};
        r[pc[1]] = apply_arithmetic(s, (const Arithmetic *)pc[3], 2, args);
        s->culprit.name = 0;
        NEXT(7);
    }
APPLY_:
    {
        for (Word at = pc[4]; at--;) args[at] = number_of(s, f, OPERAND(5 + at), pc[2]);
        s->culprit = (Culprit){pc[2], 2};
        r[pc[1]] = apply_arithmetic(s, (const Arithmetic *)pc[3], (uint32_t)pc[4], args);
        s->culprit.name = 0;
        NEXT(5 + pc[4]);
    }

    /* The first word of these has a bit for each outcome in which they hold: less, equal, greater, unordered.
     */
COMPARE_:
    {
        Value left = number_of(s, f, OPERAND(2), pc[4]), right = number_of(s, f, OPERAND(3), pc[4]);
        int order = ((int64_t)left > (int64_t)right) - ((int64_t)left < (int64_t)right);
        TEST(both_small(left, right) ? pc[1] >> (order + 1) & 1 : has_order(s, left, right, (int)pc[1]), 6);
    }
IDENTICAL_:
    if (UNLIKELY(s->recording)) read_compared(s, f, OPERAND(2), OPERAND(3));
    TEST(pc[1] >> identical(s, deref(OPERAND(2)), deref(OPERAND(3))) & 1, 5);
ORDER_:
    if (UNLIKELY(s->recording)) read_compared(s, f, OPERAND(2), OPERAND(3));
    TEST(pc[1] >> (compare_terms(s, deref(OPERAND(2)), deref(OPERAND(3))) + 1) & 1, 5);
DIFFER_:
    if (UNLIKELY(s->recording)) read_compared(s, f, OPERAND(1), OPERAND(2));
    TEST(differ(s, deref(OPERAND(1)), deref(OPERAND(2))), 4);
IS_TYPE_:
    TEST(pc[1] & type_bit(follow_binding(s, f, OPERAND(2))), 4);
NO_EQUATIONS_:
    TEST(!s->equations.count, 2);

NECK_:
    if (*untried && !pc[1]) push_clauses(s, procedure, untried, f);
    untried = NULL;
    NEXT(2);
MARK_:
    r[pc[1]] = INTEGER(s->choices.count);
    NEXT(2);
TRY_:
    block = (const Block *)pc[1];
    save_registers(block, push_choice_point(s, &block->task, (uint32_t)block->task.size, f), r);
    NEXT(2);
CUT_:
    if (s->choices.count > small(r[pc[1]])) cut(s, small(r[pc[1]]));
    NEXT(2);
SOFT_CUT_:
    soft_cut(s, (uint32_t)small(r[pc[1]]));
    NEXT(2);
PUSH_:
    block = (const Block *)pc[1];
    save_registers(block, push_task(s, &block->task, block->task.size, f), r);
    NEXT(2);
NEW_BAG_:
    r[pc[1]] = (Value)new_tuple(s, sizeof(Found));
    NEXT(2);
GATHER_:
    r[pc[1]] = gather(s, (Found *)r[pc[2]], OPERAND(3));
    NEXT(4);

NECK_AND_SOLVE_:
    if (*untried && (!pc[1] || s->equations.count)) push_clauses(s, procedure, untried, f);
    untried = NULL;
    pc += 2;
SOLVE_:
    if (s->equations.count) {
        uint32_t height = s->agenda.count;
        solve(s, f);
        if (UNLIKELY(s->conflict == &FAILURE)) goto backtrack;
        if (UNLIKELY(s->conflict || s->agenda.count != height))
            return insert_block(s, (const Block *)pc[1], f, height);
    }
    GO_TO(pc[2]);
JUMP_:
    GO_TO(pc[1]);
REFUTE_:
    backtrack_to(s, (uint32_t)small(r[pc[1]]));
    goto failure;
COLLECT_:
    read_deeply(s, f, 1, (Value[]){OPERAND(2)});
    add_to_bag(s, (Found *)r[pc[1]], OPERAND(2));
    goto backtrack;
ACCEPT_:
    s->guard.holds = true;
    for (Word at = 0; at < pc[1]; at++)
        r[pc[2 + 2 * at]] = copy_newer(s, OPERAND(3 + 2 * at), s->guard.floor);
    for (Word at = 0; at < pc[1]; at++) r[at] = r[pc[2 + 2 * at]];
    return;

    /* A short cut through the push and the call that follow. It begins with the words of a `Solve`. */
CALL_BUILT_IN_:
    procedure = (Procedure *)pc[3];
    if (procedure->sort != BUILT_IN || !procedure->fast || s->recording) NEXT(5 + pc[4]);
    for (Word at = pc[4]; at--;) args[at] = deref(OPERAND(5 + at));
    request = (Request){args};
    outcome = procedure->fast(s, &request);
    if (LIKELY(outcome == HOLDS)) goto SOLVE_;
    if (outcome == FAILS) goto failure;
    block = (const Block *)pc[1];
    save_registers(block, push_task(s, &block->task, block->task.size, f), r);
    copy_words(r, args, pc[4]);
    goto first_outcome;

    /* The last three moves of a call run into it. */
THREE_MOVES_:
    r[pc[6]] = OPERAND(7);
TWO_MOVES_:
    r[pc[4]] = OPERAND(5);
ONE_MOVE_:
    r[pc[2]] = OPERAND(3);
CALL_:
    procedure = (Procedure *)pc[1];
call:
    if (IS_DUE_A_BREAK()) {
        memcpy(push_call(s, procedure, f), r, procedure->arity * sizeof(Value));
        return;
    }
call_now:
    if (LIKELY(procedure->sort == CLAUSES)) {
        s->firings += procedure->counts;
        untried = procedure->selection_count ? clauses_for(s, procedure, f, r[0]) : procedure->every;
    try_clause:
        if (UNLIKELY(!*untried)) goto no_clause;
        Clause *clause = *untried++;
        if (UNLIKELY(!clause->code)) {
            compile_clause(s, procedure, clause);
            r = s->registers;
        }
        if (clause->position) s->position = clause->position;
        GO_TO(clause->code);
    }
    switch (procedure->sort) {
    case POSTS:
        if (UNLIKELY(s->guard.is_running)) raise_constraint_in_guard(s, procedure->name, procedure->arity);
        task = push_task(s, procedure->post, procedure->post->size, f);
        copy_words(task, r, procedure->arity);
        return;
    case CALLS_GOAL:
        procedure = unpack_goal(s, procedure->arity, f);
        r = s->registers;
        goto call_now;
    case BUILT_IN:
        if (UNLIKELY(s->recording)) read_arguments(s, f, procedure);
        for (size_t at = procedure->arity; at--;) r[at] = deref(r[at]);
        request = (Request){r};
        outcome = procedure->fast ? procedure->fast(s, &request) : DEFERS;
    first_outcome:
        if (outcome == DEFERS) outcome = call_back_built_in(s, procedure, &request);
        s->firings += outcome == MAY_HOLD_AGAIN;
        goto follow_outcome;
    case PRIMITIVE: procedure->primitive(s, procedure->arity, f); break;
    case UNLINKED:
        link_procedure(s, procedure);
        r = s->registers;
        goto call_now;
    default: call_table(s, procedure, f);
    }
    r = s->registers;
    goto go_on;

follow_outcome:
    r = s->registers;
    if (outcome == FAILS) goto failure;
    if (outcome == CALLS) {
        const Compound *goal = as_compound(request.goal);
        procedure = procedure_for(s, goal->name, goal->object.arity, true);
        r = memcpy(s->registers, goal->args, goal->object.arity * sizeof(Value));
        goto call;
    }
    if (outcome == MAY_HOLD_AGAIN) {
        task = push_choice_point(s, &procedure->retry_built_in, procedure->arity + 3, f);
        copy_words(task, r, procedure->arity);
        task[procedure->arity] = request.state;
    }
    solve(s, f);
go_on:
    if (s->conflict == &FAILURE) goto backtrack;
    if (s->conflict) return;
PROCEED_:
    if (s->agenda.count <= s->kept) {
        if (s->agenda.count == s->guard.base) return;
        save_top_task(s);
    }
    if (task_at(last(&s->agenda))->run != run_prolog) return;
pop_next:
    task = s->agenda.items + s->agenda.count;
    s->agenda.count -= (uint32_t)task_at(task[-1])->size;
resume:
    { /* the task that ends at `task` */
        const Task *next = task_at(task[-1]);
        size_t count = (size_t)next->size - 2;
        f = as_record(task[-2]);
        task -= next->size;
        if (LIKELY(next->entry == RESUME_BLOCK)) {
            block = (const Block *)next;
            while (count--) r[block->words[count]] = task[count];
            goto enter;
        }
        copy_words(r, task, count);
        if (next->entry == RETRY_CLAUSES) {
            procedure = OWNER_OF(next, retry_clauses);
            untried = (Clause **)(task[count - 1] - 1);
            goto try_clause;
        }
        if (next->entry == CALL_PROCEDURE) {
            procedure = OWNER_OF(next, call);
            s->fuel--;
            goto call_now;
        }
        procedure = OWNER_OF(next, retry_built_in);
        request = (Request){r, task[count - 1]};
        s->firings++;
        outcome =
            has_type(request.state, ANSWERS) ? next_of_built_in(s, &request) : procedure->fast(s, &request);
        goto follow_outcome;
    }

no_clause:
    untried = NULL;
FAIL_:
failure:
    s->equations.count = 0;
    if (untried) goto try_clause;
    if (s->recording || !s->choices.count) fail(s, f, 0, 0);
    if (!s->choices.count) return;
backtrack:
    if (ends_guard(s)) return;
    if (IS_DUE_A_BREAK() || task_at(last(&s->choices))->run != run_prolog) {
        s->conflict = &FAILURE;
        return;
    }
    task = pop_choice_point(s);
    goto resume;
}

void run_prolog(Machine *s, int entry) { execute(s, NULL, NULL); }

void call_goal(Machine *s, int use, Record *f, const Value *inputs) {
    const Block *code = code_of_use(s, use);
    copy_words(s->registers, inputs, (size_t)code->task.size - 2);
    execute(s, code, f);
}
