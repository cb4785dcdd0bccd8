/* Tables of clauses that are kept as terms. All their parts are Tuples, so numbers in them are INTEGERs. */
#include "interpreter.h"

enum { UNINDEXED = 8, MOST_INDEXES = 8, INDEXED_ARGUMENTS = 32, KEY_SYMBOLS = 24 };

#define NEVER INTEGER(NEWEST)

typedef struct {
    Object object;
    Value term; /* clause(Head, Body, Goal) */
    Value added_at, erased_at;
} Stored;

typedef struct Link {
    Object object;
    Stored *clause;
    struct Link *next;
} Link;

typedef struct {
    Object object;
    Link *first, *last;
} Chain;

typedef struct ClauseIndex {
    Object object;
    Value positions; /* a bit for each */
    Tuple *chains;   /* a map */
    struct ClauseIndex *next;
} ClauseIndex;

struct ClauseTable {
    Object object;
    Value now;           /* counts the changes */
    Value count, erased; /* of the clauses that are linked */
    Value open;          /* a bit for each argument in which some clause has no key */
    Chain *all;
    ClauseIndex *indexes;
};

static inline Value head_of(const Stored *clause) { return as_compound(clause->term)->args[0]; }
static inline uint32_t width_of(Value head) { return is_compound(head) ? arity_of(head) : 0; }
static inline const Value *arguments_of(Value head) {
    return is_compound(head) ? as_compound(head)->args : NULL;
}

ClauseTable *new_clause_table(Machine *s) {
    ClauseTable *table = new_tuple(s, sizeof(ClauseTable));
    table->now = table->count = table->erased = table->open = INTEGER(0);
    table->all = new_tuple(s, sizeof(Chain));
    return table;
}

/* Whether no variable lies in the part that `term_key` reads. */
static bool has_key(Value term, int *symbols_left) {
    term = deref(term);
    --*symbols_left;
    for (uint32_t at = 0; is_compound(term) && at < arity_of(term) && *symbols_left > 0; at++)
        if (!has_key(as_compound(term)->args[at], symbols_left)) return false;
    return !is_cell(term);
}

static uint64_t keyed_positions(const Value *args, uint32_t arity) {
    uint64_t positions = 0;
    for (uint32_t at = 0; at < arity && at < INDEXED_ARGUMENTS; at++)
        positions |= (uint64_t)(!is_object(args[at]) || has_key(args[at], &(int){KEY_SYMBOLS})) << at;
    return positions;
}

static uint64_t key_of(const Value *args, uint64_t positions) {
    uint64_t key = 0;
    for (; positions; positions &= positions - 1)
        key = add_to_key(key, deref(args[__builtin_ctzll(positions)]));
    return key;
}

static void link_clause(Machine *s, Chain *chain, Stored *clause, bool first) {
    Link *link = new_tuple(s, sizeof(Link));
    link->clause = clause;
    if (first || !chain->first) {
        if (!(link->next = chain->first)) chain->last = link;
        chain->first = link;
    } else {
        chain->last = chain->last->next = link;
    }
}

static void file_clause(Machine *s, ClauseIndex *index, Stored *clause, bool first) {
    Value *chain =
        map_place(s, &index->chains, key_of(arguments_of(head_of(clause)), small(index->positions)));
    if (!*chain) *chain = (Value)new_tuple(s, sizeof(Chain));
    link_clause(s, (Chain *)*chain, clause, first);
}

/* The term must be a copy. */
void add_clause(Machine *s, ClauseTable *table, Value term, bool first) {
    Stored *clause = new_tuple(s, sizeof(Stored));
    clause->term = term;
    clause->added_at = table->now += 2;
    clause->erased_at = NEVER;
    uint32_t arity = width_of(head_of(clause));
    uint64_t all = (UINT64_C(1) << (arity < INDEXED_ARGUMENTS ? arity : INDEXED_ARGUMENTS)) - 1;
    Value open = table->open | INTEGER(all & ~keyed_positions(arguments_of(head_of(clause)), arity));
    ClauseIndex *indexes = open == table->open ? table->indexes : NULL;
    table->indexes = NULL; /* an error must not leave one without the clause */
    table->open = open;
    link_clause(s, table->all, clause, first);
    table->count += 2;
    for (ClauseIndex *index = indexes; index; index = index->next) file_clause(s, index, clause, first);
    table->indexes = indexes;
}

static void erase_clause(Machine *s, ClauseTable *table, Stored *clause) {
    clause->erased_at = table->now += 2;
    if (2 * small(table->erased += 2) <= small(table->count) + UNINDEXED) return;
    Chain *standing = new_tuple(s, sizeof(Chain));
    for (Link *link = table->all->first; link; link = link->next)
        if (link->clause->erased_at == NEVER) link_clause(s, standing, link->clause, false);
    table->all = standing;
    table->indexes = NULL;
    table->count = INTEGER(small(table->count) - small(table->erased));
    table->erased = INTEGER(0);
}

static ClauseIndex *index_on(Machine *s, ClauseTable *table, uint64_t positions) {
    int count = 0;
    for (ClauseIndex *index = table->indexes; index; index = index->next, count++)
        if (index->positions == INTEGER(positions)) return index;
    ClauseIndex *index = new_tuple(s, sizeof(ClauseIndex));
    index->positions = INTEGER(positions);
    for (Link *link = table->all->first; link; link = link->next)
        if (link->clause->erased_at == NEVER) file_clause(s, index, link->clause, false);
    index->next = count < MOST_INDEXES ? table->indexes : NULL;
    return table->indexes = index;
}

static Link *candidates_in(Machine *s, ClauseTable *table, const Value *args, uint32_t arity) {
    Chain *chain = table->all;
    uint64_t positions = 0;
    if (small(table->count) - small(table->erased) > UNINDEXED)
        positions = keyed_positions(args, arity) & ~(uint64_t)small(table->open);
    if (positions &&
        !(chain = (Chain *)map_find(index_on(s, table, positions)->chains, key_of(args, positions))))
        return NULL;
    while (chain->first && chain->first->clause->erased_at != NEVER) chain->first = chain->first->next;
    return chain->first;
}

/* A call, clause/2 or retract/1 that goes through a table. */
typedef struct {
    ClauseTable *table;
    Value now;
    Value head; /* with the arguments; 0 until a choice point needs it */
    Value body; /* to unify; without one, the clause's own is run */
    Value erases;
    Link *link;
} Search;

enum { SEARCH_WORDS = sizeof(Search) / sizeof(Value) };

static Link *fitting(Machine *s, const Search *search, Link *link, const Value *args, uint32_t arity) {
    for (; link; link = link->next, s->fuel--) {
        const Stored *clause = link->clause;
        if (clause->added_at > search->now || clause->erased_at <= search->now) continue;
        const Value *theirs = arguments_of(head_of(clause));
        uint32_t at = 0;
        for (; at < arity; at++) {
            Value mine = deref(args[at]);
            if (mine == theirs[at] || is_cell(mine) || is_cell(theirs[at])) continue;
            if (!is_object(mine | theirs[at]) || type_of(mine) == ATOM || !unifiable(s, mine, theirs[at]))
                break;
        }
        if (at == arity) break;
    }
    return link;
}

static void search_on(Machine *s, int entry);

static const Task SEARCH_ON = {search_on, 0, SEARCH_WORDS + 2};

static void try_stored(Machine *s, Search *search, const Value *args, uint32_t arity, Record *f) {
    Link *link = fitting(s, search, search->link, args, arity);
    if (!link) return fail(s, f, 0, 0);
    Value mark = INTEGER(s->choices.count);
    if ((search->link = fitting(s, search, link->next, args, arity))) {
        if (!search->head) search->head = arity ? build(s, CONS, arity, args) : NIL;
        *(Search *)push_choice_point(s, &SEARCH_ON, SEARCH_WORDS + 2, f) = *search;
    }
    const Value *parts = as_compound(copy_term(s, link->clause->term))->args,
                *theirs = arguments_of(parts[0]);
    for (uint32_t at = 0; at < arity; at++) answer(s, args[at], theirs[at]);
    if (search->body) {
        answer(s, search->body, parts[1]);
    } else if (parts[2] != s->atoms.true_) {
        Value *call = push_call(s, call_with(s, 2), f);
        call[0] = parts[2];
        call[1] = mark;
    }
    if (search->erases && link->clause->erased_at == NEVER &&
        unifiable(s, cons(s, search->head, search->body), cons(s, parts[0], parts[1])))
        erase_clause(s, search->table, link->clause);
    solve(s, f);
}

static void search_on(Machine *s, int entry) {
    const Value *task = pop_task(s, SEARCH_WORDS + 2);
    Search search = *(const Search *)task;
    try_stored(s, &search, arguments_of(search.head), width_of(search.head), as_record(task[SEARCH_WORDS]));
}

static void begin_search(Machine *s, Search *search, const Value *args, uint32_t arity, Record *f) {
    read_deeply(s, f, arity, args);
    search->now = search->table->now;
    search->link = candidates_in(s, search->table, args, arity);
    try_stored(s, search, args, arity, f);
}

void call_table(Machine *s, Procedure *procedure, Record *f) {
    s->firings++;
    begin_search(s, &(Search){procedure->table}, s->registers, procedure->arity, f);
}

/* NULL unless the dereferenced term is the head of a dynamic predicate. */
ClauseTable *dynamic_table_of(Machine *s, Value head) {
    if (!is_callable(head)) return NULL;
    Value name = is_compound(head) ? as_compound(head)->name : head;
    Procedure *procedure = procedure_for(s, name, width_of(head), false);
    return procedure->sort == DYNAMIC ? procedure->table : NULL;
}

static ClauseTable *required_table(Machine *s, Value head) {
    ClauseTable *table = dynamic_table_of(s, head);
    if (!table) raise_type_error(s, "dynamic_procedure", head);
    return table;
}

static void search_for_clause(Machine *s, Record *f, bool erases) {
    Value head = follow_binding(s, f, s->registers[0]), body = s->registers[1];
    Search search = {required_table(s, head), .head = head, .body = body, .erases = erases};
    begin_search(s, &search, arguments_of(head), width_of(head), f);
}

void find_clause(Machine *s, uint32_t arity, Record *f) { search_for_clause(s, f, false); }
void retract_clause(Machine *s, uint32_t arity, Record *f) { search_for_clause(s, f, true); }

void assert_clause(Machine *s, uint32_t arity, Record *f) {
    Value term = copy_term(s, s->registers[0]);
    bool first = deref(s->registers[1]) == s->atoms.first;
    if (!has_functor(term, s->atoms.clause, 3)) raise_type_error(s, "clause", term);
    add_clause(s, required_table(s, as_compound(term)->args[0]), term, first);
}
