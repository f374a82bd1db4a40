#pragma once
/// Variation: named random variables, as a map from independent standard normals to their values.
///
///     Variation variation;
///     variation.normal("vth", 0.35, 0.01).normal("beta", 2.5e-4, 5e-6).uniform("vdd", 0.9, 1.1);
///     variation.correlate({"vth", "beta"}, 0.5);

#include <fetkit/model/error.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>
#include <fetkit/stats/correlation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA {
namespace detail {

/// One variable as a function of a standard normal z.
struct Marginal {
    enum class Law { normal, lognormal, uniform };
    Law law = Law::normal;
    double origin = 0.0;  // mean, median or lower end
    double spread = 0.0;  // sigma, sigma of the logarithm or width

    template <Real T>
    [[nodiscard]] T operator()(const T& z) const {
        if (law == Law::normal) return origin + spread * z;
        if (law == Law::lognormal) return origin * exp(spread * z);
        return origin + spread * normal_cdf(z);
    }

    [[nodiscard]] double mean() const {
        if (law == Law::normal) return origin;
        return law == Law::lognormal ? origin * std::exp(0.5 * spread * spread) : origin + 0.5 * spread;
    }
};

/// The exact covariance of two variables whose normals have the correlation rho.
[[nodiscard]] inline double covariance(Marginal a, Marginal b, double rho) {
    using Law = Marginal::Law;
    if (b.law < a.law) std::swap(a, b);
    const double spreads = a.spread * b.spread;
    if (a.law == Law::uniform) return spreads * std::asin(0.5 * rho) / (2.0 * std::numbers::pi);
    if (a.law == Law::lognormal) {
        return a.mean() * (b.law == Law::lognormal ? b.mean() * std::expm1(rho * spreads)
                                                   : 0.5 * b.spread * std::erf(0.5 * rho * a.spread));
    }
    if (b.law == Law::normal) return rho * spreads;  // Stein's lemma: rho sigma times the mean slope of b.
    return rho * spreads * (b.law == Law::lognormal ? b.mean() : 0.5 * std::numbers::inv_sqrtpi);
}

class Propagator;

}  // namespace detail

/// Variables keep the order in which they were added, and are independent unless correlated. A call that throws
/// InputError changes nothing.
class Variation {
public:
    Variation& normal(const std::string& name, double mean, double sigma) {
        return add(name, {Law::normal, mean, sigma}, "a finite mean and a sigma of at least 0");
    }

    /// median * exp(sigma_of_log * z).
    Variation& lognormal(const std::string& name, double median, double sigma_of_log) {
        return add(name, {Law::lognormal, median > 0.0 ? median : std::nan(""), sigma_of_log},
                   "a positive median and a sigma of at least 0");
    }

    Variation& uniform(const std::string& name, double low, double high) {
        return add(name, {Law::uniform, low, high - low}, "finite limits, the lower one first");
    }

    /// Adds normal variables with a covariance matrix, which may be singular.
    Variation& joint_normal(const std::vector<std::string>& names, const std::vector<double>& means,
                            std::vector<std::vector<double>> covariance) {
        detail::check_square(covariance, names.size(), "covariance");
        if (means.size() != names.size()) {
            throw InputError(std::to_string(means.size()) + " means were given for " + detail::listed(names),
                             "give one mean for each name");
        }
        const std::vector<double> sigmas = detail::scale_to_correlation(covariance, names);
        Variation extended = *this;
        for (std::size_t i = 0; i < names.size(); ++i) extended.normal(names[i], means[i], sigmas[i]);
        extended.correlate(names, std::move(covariance));
        return *this = std::move(extended);
    }

    /// Correlates variables by a matrix, which may be singular. For a lognormal or uniform variable it is the
    /// correlation of the normal behind it. A variable can be in one such group.
    Variation& correlate(const std::vector<std::string>& names, std::vector<std::vector<double>> correlation) {
        Group group;
        for (const std::string& name : names) {
            const std::size_t member = index(name);
            if (grouped_[member] != 0 || std::count(group.members.begin(), group.members.end(), member) != 0) {
                throw InputError("the correlations of '" + name + "' are given twice",
                                 "name all the variables that are linked in one call, with one matrix");
            }
            group.members.push_back(member);
        }
        group.root = detail::correlation_root(correlation, names);
        group.correlation = std::move(correlation);
        group.value_root = root_for_values(group, names);
        for (const std::size_t member : group.members) grouped_[member] = 1;
        groups_.push_back(std::move(group));
        return *this;
    }

    /// The same correlation between every pair of these variables.
    Variation& correlate(const std::vector<std::string>& names, double rho) {
        const double least = -1.0 / std::max(1.0, static_cast<double>(names.size()) - 1.0);
        if (!(rho >= least && rho <= 1.0)) {
            throw InputError("a correlation of " + format_number(rho) + " between every pair of " +
                                 std::to_string(names.size()) + " variables is impossible",
                             "give a value from " + format_number(least) + " to 1");
        }
        std::vector<std::vector<double>> correlation(names.size(), std::vector<double>(names.size(), rho));
        for (std::size_t i = 0; i < names.size(); ++i) correlation[i][i] = 1.0;
        return correlate(names, std::move(correlation));
    }

    [[nodiscard]] std::size_t size() const { return names_.size(); }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

    /// The position of a name. Throws InputError for an unknown one.
    [[nodiscard]] std::size_t index(const std::string& name) const {
        const auto found = positions_.find(name);
        if (found != positions_.end()) return found->second;
        throw InputError("there is no variable '" + name + "'",
                         "add it first, or use one of " + detail::listed(names_));
    }

    [[nodiscard]] std::vector<double> means() const {
        std::vector<double> means(size());
        for (std::size_t i = 0; i < size(); ++i) means[i] = marginals_[i].mean();
        return means;
    }

    /// The covariance matrix of the values, exact for every law.
    [[nodiscard]] std::vector<std::vector<double>> covariance() const {
        std::vector<std::vector<double>> matrix(size(), std::vector<double>(size(), 0.0));
        for (std::size_t i = 0; i < size(); ++i) matrix[i][i] = detail::covariance(marginals_[i], marginals_[i], 1.0);
        for (const Group& group : groups_) {
            for (std::size_t i = 0; i < group.members.size(); ++i) {
                for (std::size_t j = 0; j < group.members.size(); ++j) {
                    matrix[group.members[i]][group.members[j]] = covariance_in(group, i, j);
                }
            }
        }
        return matrix;
    }

    /// The variables' values at a point in standard normals, such as the worst case of a yield run.
    [[nodiscard]] std::vector<double> values(std::span<const double> normals) const {
        if (normals.size() != size()) {
            throw InputError(std::to_string(normals.size()) + " normals were given for " + detail::listed(names_),
                             "give one for each variable");
        }
        std::vector<double> result(size());
        transform<double>(normals, result);
        return result;
    }

    /// values() for any number type, into `values`. Both spans have size() elements and do not overlap.
    template <Real T>
    void transform(std::span<const T> normals, std::span<T> values) const {
        for (std::size_t i = 0; i < marginals_.size(); ++i) {
            if (grouped_[i] == 0) values[i] = marginals_[i](normals[i]);
        }
        for (const Group& group : groups_) {
            const std::span<const std::size_t> members = group.members;
            const std::size_t count = members.size();
            // Two rows at a time share their loads and overlap their additions.
            for (std::size_t i = 0; i < count; i += 2) {
                const std::size_t next = std::min(i + 1, count - 1);
                T mixed = 0.0;
                T next_mixed = 0.0;
                for (std::size_t j = 0; j < count; ++j) {
                    mixed += group.root[i * count + j] * normals[members[j]];
                    next_mixed += group.root[next * count + j] * normals[members[j]];
                }
                values[members[i]] = marginals_[members[i]](mixed);
                if (next != i) values[members[next]] = marginals_[members[next]](next_mixed);
            }
        }
    }

private:
    friend class detail::Propagator;
    using Law = detail::Marginal::Law;

    struct Group {
        std::vector<std::size_t> members;
        std::vector<std::vector<double>> correlation;
        std::vector<double> root;        // Of the correlations of the normals.
        std::vector<double> value_root;  // Of those of the values, which differ for the other laws.
    };

    Variation& add(const std::string& name, const detail::Marginal& marginal, const std::string& needs) {
        if (!std::isfinite(marginal.origin) || !std::isfinite(marginal.spread) || marginal.spread < 0.0) {
            throw InputError("the distribution of '" + name + "' is impossible", "give it " + needs);
        }
        if (!positions_.emplace(name, size()).second) {
            throw InputError("the variable '" + name + "' is added twice", "give each variable a name of its own");
        }
        names_.push_back(name);
        marginals_.push_back(marginal);
        grouped_.push_back(0);
        return *this;
    }

    [[nodiscard]] double covariance_in(const Group& group, std::size_t i, std::size_t j) const {
        return detail::covariance(marginals_[group.members[i]], marginals_[group.members[j]], group.correlation[i][j]);
    }

    [[nodiscard]] std::vector<double> root_for_values(const Group& group, const std::vector<std::string>& names) const {
        const auto is_normal = [this](std::size_t member) { return marginals_[member].law == Law::normal; };
        if (std::all_of(group.members.begin(), group.members.end(), is_normal)) return group.root;
        std::vector<std::vector<double>> matrix = group.correlation;
        for (std::size_t i = 0; i < matrix.size(); ++i) {
            for (std::size_t j = 0; j < matrix.size(); ++j) matrix[i][j] = covariance_in(group, i, j);
        }
        detail::scale_to_correlation(matrix, names);
        return detail::correlation_root(matrix, names);
    }

    /// Normal variables with zero mean that transform() gives this variation's covariance.
    [[nodiscard]] Variation deviations() const {
        Variation result = *this;
        for (detail::Marginal& marginal : result.marginals_) {
            marginal = {Law::normal, 0.0, std::sqrt(detail::covariance(marginal, marginal, 1.0))};
        }
        for (Group& group : result.groups_) group.root = group.value_root;
        return result;
    }

    std::vector<std::string> names_;
    std::map<std::string, std::size_t> positions_;
    std::vector<detail::Marginal> marginals_;
    std::vector<char> grouped_;
    std::vector<Group> groups_;
};

}  // namespace fetkit::inline FETKIT_ISA
