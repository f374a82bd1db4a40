// Two studies one after the other, each with its own job.
#include <cstdio>
#include <fetkit/mpi.hpp>
int main() {
    for (int study = 1; study <= 2; ++study) {
        fetkit::MpiJob job;
        std::printf("study %d\n", study);
        std::fflush(stdout);
    }
}
