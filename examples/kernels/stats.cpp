// Monte Carlo, and the numerical routines under it. The yield methods have yield.cpp.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/numeric/impl/parallel.hpp>
#include <fetkit/stats/impl/correlation.hpp>
#include <fetkit/stats/impl/monte_carlo.hpp>
#include <fetkit/stats/impl/normal_quantile.hpp>
#endif
