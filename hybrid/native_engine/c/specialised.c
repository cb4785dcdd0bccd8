/* The rare paths of specialised code, and leaving it. */
#include "specialised.h"

/* A stay with fewer firings than this costs more than it gains, so general code then takes many turns.
 * It always gets one after a stay without a firing, which ensures progress. */
#ifdef HYBRID_CHECKED
enum { LEAST_FIRINGS = 2, TURNS_AFTER_SHORT_STAY = 2 }; /* so that tests change sides often */
#else
enum { LEAST_FIRINGS = 8, TURNS_AFTER_SHORT_STAY = 128 };
#endif

Value variable_for(Machine *s, Value hole) {
    Value *place = place_of_hole(hole);
    return *place = cell_with_serial(s, small(*place));
}

bool are_identical_objects(Machine *s, Value left, Value right) { return identical(s, left, right); }

int64_t refuel(Machine *s, int64_t fuel, int rule) {
    s->firings += s->fuel - fuel;
    s->rule = rule;
    check_limits(s);
    return s->fuel;
}

void leave_specialised(Machine *s, Value *top, int64_t fired, int64_t firings_before, bool is_side_exit) {
    Value *base = s->agenda.items + s->agenda.count;
    s->firings += fired;
    s->fuel -= fired;
    bool was_short = s->firings - firings_before < LEAST_FIRINGS && top > s->agenda.items + s->kept;
    s->general_turns = was_short ? TURNS_AFTER_SHORT_STAY : is_side_exit;
    for (Value *word = base; word < top; word++) *word = without_hole(s, *word);
    s->agenda.count = (uint32_t)(top - s->agenda.items);
}
