#pragma once
/// Text, tables, instrument files, output files and child processes.

#include <fetkit/io/command.hpp>
#include <fetkit/io/csv.hpp>
#include <fetkit/io/filter.hpp>
#include <fetkit/io/iv_curves.hpp>
#include <fetkit/io/mdm.hpp>
#include <fetkit/io/output_file.hpp>
#include <fetkit/io/read_sparameters.hpp>
#include <fetkit/io/signals.hpp>
#include <fetkit/io/touchstone.hpp>
