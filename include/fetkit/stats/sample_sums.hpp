#pragma once
/// The partial result of a block of Monte Carlo samples.

#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/real.hpp>
#include <fetkit/stats/evaluator.hpp>
#include <fetkit/stats/monte_carlo_result.hpp>
#include <fetkit/stats/variance_shares.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

/// Sums over samples of the normals z, of powers of the deviations d = output - centre, and of their products. They
/// are one flat list of doubles, which can be sent to another machine and added there. With the centre near the
/// median, central moments follow from them without cancellation.
class SampleSums {
public:
    SampleSums(std::size_t variables, std::size_t outputs)
        : variables_(variables), outputs_(outputs), numbers_(size(variables, outputs), 0.0) {
        std::fill_n(numbers_.begin(), 2 * outputs, std::numeric_limits<double>::infinity());
    }

    [[nodiscard]] static std::size_t size(std::size_t variables, std::size_t outputs) {
        return 1 + 2 * variables + outputs * (5 + variables + outputs);
    }
    [[nodiscard]] const std::vector<double>& numbers() const { return numbers_; }
    [[nodiscard]] double count() const { return numbers_[2 * outputs_]; }

    /// Adds the numbers() of other sums with the same centres.
    void merge(std::span<const double> other) {
        for (std::size_t i = 0; i < 2 * outputs_; ++i) numbers_[i] = std::min(numbers_[i], other[i]);
        for (std::size_t i = 2 * outputs_; i < numbers_.size(); ++i) numbers_[i] += other[i];
    }

    /// Adds finite samples. The tables are used as scratch space, up to the next whole pack of rows.
    void add(Batch<double> points, Batch<double> outputs, std::span<const double> centres) {
        const std::size_t rows = (points.samples + Pack::size - 1) / Pack::size * Pack::size;
        if (rows == 0) return;
        numbers_[2 * outputs_] += static_cast<double>(points.samples);
        for (std::size_t k = 0; k < outputs_; ++k) {
            subtract_centre(outputs, k, centres[k]);
            double* const d = &outputs(0, k);
            std::fill(d + outputs.samples, d + rows, 0.0);
            add_powers(d, rows, k);
            for (std::size_t l = 0; l <= k; ++l) numbers_[with_output(k, l)] += dot(d, &outputs(0, l), rows);
        }
        for (std::size_t j = 0; j < variables_; ++j) {
            double* const z = &points(0, j);
            std::fill(z + points.samples, z + rows, 0.0);
            add_normals(z, &outputs(0, 0), rows, j);
            for (std::size_t k = 1; k < outputs_; ++k) numbers_[with_normal(k, j)] += dot(z, &outputs(0, k), rows);
        }
    }

    /// Sample covariance of two outputs.
    [[nodiscard]] double covariance(std::size_t k, std::size_t l) const {
        const double products = numbers_[with_output(std::max(k, l), std::min(k, l))];
        const double value = centred(products, numbers_[output_at(k)], numbers_[output_at(l)]);
        return k == l ? std::max(value, 0.0) : value;
    }

    void describe(std::size_t k, double centre, OutputStatistics& statistics) const {
        const double n = count();
        statistics.contributions.assign(variables_, std::numeric_limits<double>::quiet_NaN());
        statistics.sensitivities = statistics.contributions;
        if (n == 0.0) return;
        const double shift = numbers_[output_at(k)] / n;
        const double raw2 = numbers_[with_output(k, k)] / n;
        const double raw3 = numbers_[output_at(k) + 1] / n;
        const double raw4 = numbers_[output_at(k) + 2] / n;
        const double second = raw2 - shift * shift;
        const double third = raw3 - shift * (3.0 * raw2 - 2.0 * shift * shift);
        const double fourth = raw4 - shift * (4.0 * raw3 - shift * (6.0 * raw2 - 3.0 * shift * shift));
        statistics.min = numbers_[2 * k];
        statistics.max = -numbers_[2 * k + 1];
        statistics.mean = centre + shift;
        statistics.sd = std::sqrt(covariance(k, k));
        statistics.standard_error = statistics.sd / std::sqrt(n);
        statistics.skewness = third / (second * std::sqrt(second));
        statistics.excess_kurtosis = fourth / (second * second) - 3.0;
        if (n > 2.0) regress(k, statistics);
    }

private:
    // The list holds each output's minimum and negated maximum, the count, sum z and sum z^2 for each variable, and
    // then for each output sum d, sum d^3, sum d^4, and its products with each normal and each output.
    [[nodiscard]] std::size_t normal_at(std::size_t j) const { return 2 * outputs_ + 1 + 2 * j; }
    [[nodiscard]] std::size_t output_at(std::size_t k) const {
        return normal_at(variables_) + k * (3 + variables_ + outputs_);
    }
    [[nodiscard]] std::size_t with_normal(std::size_t k, std::size_t j) const { return output_at(k) + 3 + j; }
    [[nodiscard]] std::size_t with_output(std::size_t k, std::size_t l) const { return with_normal(k, variables_) + l; }

    [[nodiscard]] double centred(double products, double sum_a, double sum_b) const {
        if (count() < 2.0) return std::numeric_limits<double>::quiet_NaN();
        return (products - sum_a * sum_b / count()) / (count() - 1.0);
    }

    template <std::size_t N>
    [[nodiscard]] FETKIT_INLINE static double halving_sum(const std::array<double, N>& values) {
        if constexpr (N == 1) {
            return values[0];
        } else {
            std::array<double, N / 2> halves{};
            for (std::size_t i = 0; i < N / 2; ++i) halves[i] = values[i] + values[i + N / 2];
            return halving_sum(halves);
        }
    }

    [[nodiscard]] FETKIT_INLINE static double lane_sum(const Pack& pack) {
        native::Reals folded = pack.reg[0];
        for (std::size_t r = 1; r < Pack::registers; ++r) folded += pack.reg[r];
        return halving_sum(std::bit_cast<std::array<double, native::width>>(folded));
    }

    [[nodiscard]] static double dot(const double* a, const double* b, std::size_t rows) {
        Pack sum = 0.0;
        for (std::size_t row = 0; row < rows; row += Pack::size) sum += Pack::load(a + row) * Pack::load(b + row);
        return lane_sum(sum);
    }

    /// Notes the extremes on the way.
    void subtract_centre(Batch<double> outputs, std::size_t k, double centre) {
        Pack lowest = outputs(0, k);
        Pack highest = lowest;
        for (std::size_t row = 0; row < outputs.samples; row += Pack::size) {
            const Pack values = outputs.load(row, k);
            lowest = min(lowest, values);
            highest = max(highest, values);
            outputs.store(row, k, values - centre);
        }
        for (std::size_t lane = 0; lane < Pack::size; ++lane) {
            numbers_[2 * k] = std::min(numbers_[2 * k], lowest[lane]);
            numbers_[2 * k + 1] = std::min(numbers_[2 * k + 1], -highest[lane]);
        }
    }

    /// The products with the first output ride along, since each sum alone would only wait for its additions.
    void add_normals(const double* normals, const double* first_output, std::size_t rows, std::size_t j) {
        Pack sum = 0.0;
        Pack squares = 0.0;
        Pack products = 0.0;
        for (std::size_t row = 0; row < rows; row += Pack::size) {
            const Pack z = Pack::load(normals + row);
            sum += z;
            squares += z * z;
            products += z * Pack::load(first_output + row);
        }
        numbers_[normal_at(j)] += lane_sum(sum);
        numbers_[normal_at(j) + 1] += lane_sum(squares);
        numbers_[with_normal(0, j)] += lane_sum(products);
    }

    void add_powers(const double* deviations, std::size_t rows, std::size_t k) {
        Pack first = 0.0;
        Pack third = 0.0;
        Pack fourth = 0.0;
        for (std::size_t row = 0; row < rows; row += Pack::size) {
            const Pack d = Pack::load(deviations + row);
            const Pack squared = d * d;
            first += d;
            third += squared * d;
            fourth += squared * squared;
        }
        numbers_[output_at(k)] += lane_sum(first);
        numbers_[output_at(k) + 1] += lane_sum(third);
        numbers_[output_at(k) + 2] += lane_sum(fourth);
    }

    void regress(std::size_t k, OutputStatistics& statistics) const {
        const double variance = covariance(k, k);
        for (std::size_t j = 0; j < variables_; ++j) {
            const double sum_z = numbers_[normal_at(j)];
            const double together = centred(numbers_[with_normal(k, j)], numbers_[output_at(k)], sum_z);
            statistics.sensitivities[j] = together / centred(numbers_[normal_at(j) + 1], sum_z, sum_z);
            const double explained = variance > 0.0 ? statistics.sensitivities[j] * together / variance : 0.0;
            // By chance alone every variable explains 1 / (n - 1), which adds up when there are hundreds.
            statistics.contributions[j] = explained - (1.0 - explained) / (count() - 2.0);
        }
        if (variance > 0.0) return judge_shares(count(), statistics);
        statistics.contributions.assign(variables_, 0.0);
    }

    std::size_t variables_;
    std::size_t outputs_;
    std::vector<double> numbers_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
