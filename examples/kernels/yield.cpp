// The yield methods, compiled once for the program, the tests and the benchmarks.

#include <fetkit/stats/array/kernel.hpp>
#include <fetkit/stats/yield/kernels.hpp>

template fetkit::YieldResult fetkit::detail::rare::run_estimate<>(const Evaluator&, const YieldOptions&);
template fetkit::MarginResult fetkit::detail::rare::run_margin_search<>(const Evaluator&, const YieldOptions&, double);
template fetkit::ArrayYieldResult fetkit::detail::rare::run_array_estimate<>(const Evaluator&, const YieldResult&,
                                                                             const CellArray&, const YieldOptions&);
