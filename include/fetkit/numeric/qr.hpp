#pragma once

// What least squares needs of Eigen's QR decomposition, A P = Q R. The columns may be dependent, or outnumber the rows.

#include <fetkit/numeric/config.hpp>

#include <Eigen/QR>
#include <algorithm>

namespace fetkit::inline FETKIT_ISA::detail {

using PivotedQr = Eigen::ColPivHouseholderQR<Eigen::MatrixXd>;

/// The square S = R P', for which |A x - b|^2 is |S x - projected(b)|^2 plus a constant.
[[nodiscard]] inline Eigen::MatrixXd square_factor(const PivotedQr& qr) {
    Eigen::MatrixXd factor = Eigen::MatrixXd::Zero(qr.cols(), qr.cols());
    for (Eigen::Index j = 0; j < qr.cols(); ++j) {
        const Eigen::Index column = qr.colsPermutation().indices()[j];
        for (Eigen::Index i = 0; i < std::min(j + 1, qr.rows()); ++i) factor(i, column) = qr.matrixQR()(i, j);
    }
    return factor;
}

/// Q' b, with an entry for each column of A. The reflections go one by one, since householderQ() would also compile
/// the blocked products that only a matrix of right-hand sides needs.
[[nodiscard]] inline Eigen::VectorXd projected(const PivotedQr& qr, Eigen::VectorXd b) {
    Eigen::VectorXd projection = Eigen::VectorXd::Zero(qr.cols());
    for (Eigen::Index j = 0; j < qr.hCoeffs().size(); ++j) {
        const Eigen::Index below = qr.rows() - j - 1;
        const auto mirror = qr.matrixQR().col(j).tail(below);
        const double part = qr.hCoeffs()[j] * (b[j] + mirror.dot(b.tail(below)));
        projection[j] = b[j] - part;
        b.tail(below) -= part * mirror;
    }
    return projection;
}

/// The x that minimises |A x - b|. The columns must be independent, or zero; a zero one gets 0.
[[nodiscard]] inline Eigen::VectorXd least_squares_solution(const PivotedQr& qr, const Eigen::VectorXd& b) {
    Eigen::Index rank = 0;  // Pivoting leaves the zero columns last. rank() would also drop those that are only small.
    while (rank < qr.hCoeffs().size() && qr.matrixQR()(rank, rank) != 0.0) ++rank;
    Eigen::VectorXd pivoted = projected(qr, b);
    qr.matrixQR().topLeftCorner(rank, rank).triangularView<Eigen::Upper>().solveInPlace(pivoted.head(rank));
    Eigen::VectorXd x = Eigen::VectorXd::Zero(qr.cols());
    for (Eigen::Index j = 0; j < rank; ++j) x[qr.colsPermutation().indices()[j]] = pivoted[j];
    return x;
}

}  // namespace fetkit::inline FETKIT_ISA::detail
