#pragma once
/// Text, tables, instrument files, output files and child processes.

#include <fetkit/io/output_file.hpp>
#include <fetkit/io/process.hpp>
