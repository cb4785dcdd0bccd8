/* The labels in use: a chained hash table. A search enters and removes one in each step. */
#pragma once

void enlarge_labels(Machine *s);
void labels_in_use(Machine *s, List *found);

static inline void link_label(Machine *s, Label *label) {
    Label **slot = &s->labels[label->hash & s->label_mask];
    label->next = *slot;
    *slot = label;
}

static inline void enter_label(Machine *s, Label *label) {
    link_label(s, label);
    s->label_count++;
}

static inline void remove_label(Machine *s, Label *label) {
    Label **link = &s->labels[label->hash & s->label_mask];
    while (UNLIKELY(*link != label)) link = &(*link)->next;
    *link = label->next;
    s->label_count--;
}
