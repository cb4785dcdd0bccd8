/* The commonest cases of the hottest built-ins. Each is defined by its version in hybrid/builtins/.
 *
 * It must give the same equations in the same order, and leave a choice point just when that does. For
 * anything else, and for every error, it DEFERS. interpreter/interpreter.h describes how one is called.
 */
#pragma once

#include "interpreter/interpreter.h"

extern const NamedBuiltIn MEMORY_BUILT_INS[];
