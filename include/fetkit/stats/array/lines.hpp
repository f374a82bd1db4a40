#pragma once
/// The failure rate of a cell on one die, by line sampling (Koutsourelakis, Pradlwarter and Schueller).
///
/// A die is a value of the shared variables. Each failure region has a direction u among the local ones, and owns the
/// points that lie further along u than along any other direction. A line z + t u, with z a normal sample across u,
/// enters that cone at some t and fails from some c on, so the rate is the sum over the directions of the mean of
/// Q(max(t, c)). A line finds the boundary wherever the die has moved it, which a fixed proposal would not.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/array/crossing.hpp>
#include <fetkit/stats/yield/points.hpp>
#include <fetkit/stats/yield/run.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail::rare {

/// The positions of the two kinds of variables among all.
struct VariableSplit {
    Indices shared;
    Indices local;
};

struct Line {
    Vector die;
    Vector cell;  ///< Any local point on it.
    Index direction = 0;
    double guess = 0.0;  ///< Of the crossing [sigma].
};

class LineSampler {
public:
    /// `directions` are unit columns in the local variables, no two alike.
    LineSampler(Run& run, VariableSplit split, Matrix directions)
        : run_(&run),
          split_(std::move(split)),
          directions_(std::move(directions)),
          cosines_(
              tabulate_columns(size(), size(), [this](Index k) { return along(directions_, directions_.col(k)); })),
          slopes_(Vector::Constant(size(), not_estimated)) {}

    [[nodiscard]] Index size() const { return directions_.cols(); }
    [[nodiscard]] const Matrix& directions() const { return directions_; }

    /// The line through the nominal cell of a die.
    [[nodiscard]] Line central(const Vector& die, Index direction, double guess) const {
        return {die, Vector::Zero(directions_.rows()), direction, guess};
    }

    /// Where each line begins to fail inside its cone [sigma]. Throws Interrupted.
    [[nodiscard]] Vector crossings(const std::vector<Line>& lines) {
        std::vector<Crossing> searches;
        searches.reserve(lines.size());
        for (const Line& line : lines) searches.emplace_back(cone_entry(line), line.guess, slopes_[line.direction]);
        while (true) {
            const Indices open = where(length(lines), [&](Index i) { return !at(searches, i).done(); });
            if (open.empty()) break;
            const Evaluated answers = run_->evaluate(tabulate_columns(run_->dimension(), length(open), [&](Index i) {
                return point_on(at(lines, at(open, i)), at(searches, at(open, i)).position());
            }));
            for (Index i = 0; i < length(open); ++i) at(searches, at(open, i)).receive(answers.margin[i]);
        }
        for (Index i = 0; i < length(lines); ++i) {
            if (at(searches, i).slope() > 0.0) slopes_[at(lines, i).direction] = at(searches, i).slope();
        }
        return tabulate(length(lines), [&](Index i) { return at(searches, i).position(); });
    }

    /// For each die a column of `count` independent estimates of its rate. Each is from the lines through a random cell
    /// and through its mirror image, which cancels the error of a direction to first order.
    /// @param guesses  a column for each die, with the crossing expected in each direction
    [[nodiscard]] Matrix rates(const Matrix& dies, const Matrix& guesses, Index count) {
        constexpr Index most_lines = 8192;  // at a time, to bound the memory
        const Index each = 2 * size();
        const Index total = count * dies.cols();
        Matrix sums = Matrix::Zero(count, dies.cols());
        for (Index first = 0; first < total;) {
            std::vector<Line> lines;
            Index end = first;
            for (; end < total && length(lines) < most_lines; ++end) {
                const Vector cell = run_->draws.normals(directions_.rows());
                for (Index k = 0; k < each; ++k) {
                    lines.push_back(
                        {dies.col(end / count), (k % 2 == 0 ? 1.0 : -1.0) * cell, k / 2, guesses(k / 2, end / count)});
                }
            }
            const Vector found = crossings(lines);
            for (Index i = 0; i < found.size(); ++i) sums(first + i / each) += 0.5 * normal_cdf(-found[i]);
            first = end;
        }
        return sums;
    }

private:
    /// The t from which u . x exceeds v . x for every other direction v, on x = z + t u.
    [[nodiscard]] double cone_entry(const Line& line) const {
        const Vector positions = along(directions_, line.cell);
        double entry = -Crossing::farthest;
        for (Index k = 0; k < size(); ++k) {
            const double cosine = cosines_(k, line.direction);
            if (k != line.direction)
                entry = std::max(entry, (positions[k] - cosine * positions[line.direction]) / (1.0 - cosine));
        }
        return entry;
    }

    [[nodiscard]] Vector point_on(const Line& line, double position) const {
        const double shift = position - directions_.col(line.direction).dot(line.cell);
        Vector point = Vector::Zero(run_->dimension());
        for (Index i = 0; i < line.die.size(); ++i) point[at(split_.shared, i)] = line.die[i];
        for (Index i = 0; i < line.cell.size(); ++i) {
            point[at(split_.local, i)] = line.cell[i] + shift * directions_(i, line.direction);
        }
        return point;
    }

    Run* run_;
    VariableSplit split_;
    Matrix directions_;
    Matrix cosines_;
    Vector slopes_;  // of the margin along each direction, as last seen
};

}  // namespace fetkit::inline FETKIT_ISA::detail::rare
