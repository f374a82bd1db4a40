#pragma once
/// The two transfer curves of an opened SRAM cell, and the gap between them.
///
/// Each curve meets the line Q - QB = w once, and the difference d(w) of the two Q values there is the side of the
/// square between the curves. On that line a half cell is well conditioned however steep its curve, and its Jacobian
/// gives d'(w) for free. A lobe's margin is the largest side * d(side * t) over t >= 0, with side = +1 for the state
/// Q = 1 and -1 for Q = 0. It is negative once the lobe has collapsed.

#include <fetkit/circuit/sram/cell.hpp>
#include <fetkit/circuit/system/newton.hpp>
#include <fetkit/numeric/config.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace fetkit::inline FETKIT_ISA::detail {

struct CellEquations {
    OpenCell cell;
    Equations with_inputs;  ///< Each half's input is at a given voltage.
    Equations on_line;      ///< Each half's input follows its own output, so that Q - QB = w.

    CellEquations(const Netlist& netlist, OpenCell opened)
        : cell(std::move(opened)), with_inputs(netlist, cell.wiring), on_line(netlist, line_wiring(cell)) {}

private:
    [[nodiscard]] static Wiring line_wiring(const OpenCell& opened) {
        Wiring wiring = opened.wiring;
        wiring.drives[left_input].reference = opened.q;
        wiring.drives[right_input].reference = opened.qb;
        return wiring;
    }
};

/// The gap between the curves at distance `t` into a lobe, and its derivative.
struct LobePoint {
    Pack t;
    Pack gap;
    Pack slope;
};

class Butterfly {
public:
    Butterfly(const CellEquations& equations, Samples& samples)
        : cell_(equations.cell),
          samples_(samples),
          inputs_(equations.with_inputs, samples),
          line_(equations.on_line, samples) {}

    [[nodiscard]] DcSolver& inputs() { return inputs_; }
    [[nodiscard]] DcSolver& line() { return line_; }
    [[nodiscard]] const Pack& supply() const { return supply_; }
    [[nodiscard]] const Pack& ground() const { return ground_; }
    [[nodiscard]] Pack swing() const { return supply_ - ground_; }
    [[nodiscard]] bool has_read_port() const { return cell_.has_read_port(); }

    /// Call after the samples change, and before anything else.
    void bias(const LineLevels& levels) {
        supply_ = sampled(cell_.rails.high);
        ground_ = sampled(cell_.rails.low);
        for (std::size_t line = word_line; line < cell_.wiring.drives.size(); ++line) {
            const double high = cell_.position(line, levels);
            inputs_.drives()[line] = line_.drives()[line] =
                (1.0 - high) * sampled(cell_.levels[line].low) + high * sampled(cell_.levels[line].high);
        }
    }

    void set_inputs(const Pack& left, const Pack& right) {
        inputs_.drives()[left_input] = left;
        inputs_.drives()[right_input] = right;
    }

    /// The outputs (Q, QB) of inputs() as it stands.
    [[nodiscard]] std::array<Pack, 2> outputs() {
        const std::vector<Pack>& v = inputs_.voltages();
        return {v[cell_.q], v[cell_.qb]};
    }

    /// After a solution of inputs(): the current from a line into the cell [A].
    [[nodiscard]] Pack current_from(CellDrive line) {
        return -inputs_.source_currents()[cell_.wiring.parts.size() + line];
    }

    /// Puts line() at distance `t` into a lobe, leaving its unknowns as they are.
    void place(double side, const Pack& t) {
        side_ = side;
        t_ = t;
        line_.drives()[left_input] = -side * t;
        line_.drives()[right_input] = side * t;
    }

    /// After a step of line(): the gap where it stands.
    [[nodiscard]] LobePoint read() {
        const std::array<Pack, cell_drive_count> by_w{-1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0};
        tangent_ = line_.respond(std::span(by_w).first(line_.drives().size()));
        const std::vector<std::size_t>& column = line_.equations().topology.column;
        const std::vector<Pack>& v = line_.voltages();
        return {t_, side_ * (v[cell_.q] - v[cell_.qb]) - t_,
                tangent_[column[cell_.q]] - tangent_[column[cell_.qb]] - 1.0};
    }

    /// After read(): moves to `t` along the curves' tangents.
    void slide(const Pack& t) {
        const Pack change = side_ * (t - t_);
        for (std::size_t i = 0; i < tangent_.size(); ++i) line_.point().unknowns[i] += tangent_[i] * change;
        place(side_, t);
    }

    /// True where both inputs of line() lie between the rails.
    [[nodiscard]] PackMask inputs_in_range() {
        const std::vector<Pack>& v = line_.voltages();
        const Pack& left = v[cell_.wiring.drives[left_input].node];
        const Pack& right = v[cell_.wiring.drives[right_input].node];
        return min(left, right) >= ground_ && max(left, right) <= supply_;
    }

private:
    [[nodiscard]] Pack sampled(const SourceSum& level) const {
        Pack sum = 0.0;
        for (const SourceSum::Term& term : level.terms) sum += term.factor * samples_.value(term.value);
        return sum;
    }

    const OpenCell& cell_;
    const Samples& samples_;
    DcSolver inputs_;
    DcSolver line_;
    Pack supply_ = 0.0;
    Pack ground_ = 0.0;
    double side_ = 1.0;
    Pack t_ = 0.0;
    std::span<const Pack> tangent_;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
