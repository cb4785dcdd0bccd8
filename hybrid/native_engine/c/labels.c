/* See labels.h. */
#include "runtime.h"

/* The table never shrinks, so a label that was in it can go back without memory. */
void enlarge_labels(Machine *s) {
    Label **old = s->labels;
    uint64_t old_mask = s->label_mask, mask = old_mask << 1 | 255;
    s->labels = allocate_outside(s, mask + 1, sizeof(Label *));
    s->label_mask = mask;
    for (uint64_t slot = 0; old && slot <= old_mask; slot++) {
        for (Label *moved = old[slot], *next; moved; moved = next) {
            next = moved->next;
            link_label(s, moved);
        }
    }
    PyMem_RawFree(old);
}

/* A deletion that is still open has yet to drop those that no input has any more. */
void labels_in_use(Machine *s, List *found) {
    for (uint64_t slot = 0; s->labels && slot <= s->label_mask; slot++) {
        for (Label *label = s->labels[slot]; label; label = label->next) {
            const List *joints = &label->record.dependents;
            bool is_used = !s->deleting || label->record.object.state & ALONE;
            for (uint32_t at = joints->count; !is_used && at--;)
                is_used = stands(as_record(joints->items[at]));
            if (is_used) push(s, found, (Value)label);
        }
    }
}
