#pragma once
/// Number types, elementary functions, random numbers, least squares and the parallel loop.

#include <fetkit/numeric/complex.hpp>
#include <fetkit/numeric/dual.hpp>
#include <fetkit/numeric/least_squares.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/numeric/pack.hpp>
#include <fetkit/numeric/parallel.hpp>
#include <fetkit/numeric/random.hpp>
#include <fetkit/numeric/real.hpp>
