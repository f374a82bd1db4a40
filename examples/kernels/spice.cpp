// Expressions and the deck writer. The reader has reader.cpp.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/spice/impl/expression.hpp>
#include <fetkit/spice/impl/variable_count.hpp>
#include <fetkit/spice/impl/variation.hpp>
#include <fetkit/spice/impl/write.hpp>
#endif
