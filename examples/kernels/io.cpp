// Tables, instrument files, output files and child processes.

#ifdef FETKIT_COMPILED
#define FETKIT_KERNEL
#include <fetkit/io/impl/csv.hpp>
#include <fetkit/io/impl/filter.hpp>
#include <fetkit/io/impl/iv_curves.hpp>
#include <fetkit/io/impl/mdm.hpp>
#include <fetkit/io/impl/output_file.hpp>
#include <fetkit/io/impl/port_conversion.hpp>
#include <fetkit/io/impl/read_sparameters.hpp>
#include <fetkit/io/impl/signals.hpp>
#include <fetkit/io/touchstone/impl/read.hpp>
#include <fetkit/io/touchstone/impl/write.hpp>
#endif
