#pragma once
/// The length of each lane's next time step, and whether its last one stands.
///
/// A step is one Newton iteration from a quadratic prediction. How far that iteration moves is, but for a known factor,
/// the step's truncation error (Milne's device), so one number bounds that, the error of the iteration and that of
/// interpolating. The step follows it continuously, which keeps a measure smooth in the sample.

#include <fetkit/circuit/analyses/trail.hpp>
#include <fetkit/numeric/config.hpp>
#include <fetkit/numeric/math.hpp>

#include <limits>

namespace fetkit::inline FETKIT_ISA::detail {

class StepControl {
public:
    /// @param stop  the end of the run [s]
    explicit StepControl(double stop) : stop_(stop), wanted_(stop) {}

    /// The lanes that solve a jump: they repeat one tiny step until Newton's method has converged.
    [[nodiscard]] const PackMask& jumping() const { return jumping_; }
    /// The lanes whose next step should damp what rings. The trapezoidal rule alone would let it ring for ever.
    [[nodiscard]] const PackMask& damped() const { return damped_; }
    [[nodiscard]] PackMask stalled() const { return wanted_ < least_share * stop_ || repeats_ > most_repeats; }

    /// Starts afresh after a corner, with `room` [s] to the next.
    void restart(const PackMask& lanes, const Pack& room, double first_share) {
        wanted_ = select(lanes, max(first_share * min(wanted_, room), 2.0 * least_share * stop_), wanted_);
        alternations_ = select(lanes, 0.0, alternations_);
    }
    void begin_jump(const PackMask& lanes, const Pack& room) {
        jumping_ = jumping_ || lanes;
        wanted_ = select(lanes, max(jump_share * room, 2.0 * least_share * stop_), wanted_);
    }

    /// The end of the next step, which lands on the corner and leaves no sliver before it [s].
    [[nodiscard]] Pack next_time(const Pack& time, const Pack& corner, const Pack& longest) const {
        const Pack room = corner - time;
        const Pack step = min(min(wanted_, longest), min(ceiling_, Pack(longest_share * stop_)));
        return select(step >= room, corner, time + select(2.0 * step > room, 0.5 * room, step));
    }

    /// What to multiply a step's Newton move by to get its error. With fewer than three points the prediction is cruder
    /// than the step, and the move only has to be small enough for one iteration and a straight line.
    [[nodiscard]] static Pack error_per_move(const TrailStep& step) {
        const Pack squared = square(step.span[0]);
        return select(step.inverse[2] != 0.0, squared / (2.0 * step.span[1] * step.span[2] + squared),
                      select(step.inverse[1] != 0.0, 1.0 / 20.0, 1.0 / 100.0));
    }

    struct Attempt {
        Pack error;                ///< Against the tolerance; NaN if the step failed.
        PackMask reversed;         ///< The Newton move points against the last one.
        PackMask growing = false;  ///< Some mode grows too fast for this step, however small it still is;
        PackMask outrun = false;   ///< or much too fast.
    };

    /// Returns those of `lanes` whose step stands.
    PackMask judge(const PackMask& lanes, const TrailStep& step, const Attempt& attempt, const Pack& room) {
        const Pack& length = step.span[0];
        const PackMask first = step.inverse[1] == 0.0;
        const PackMask landed = lanes && jumping_ && attempt.error < jump_error;
        const PackMask stands = lanes && !jumping_ && attempt.error <= most_error && !attempt.outrun;
        const PackMask refused = lanes && !jumping_ && !stands;
        repeats_ = select(jumping_ && !landed, repeats_ + 1.0, 0.0);
        jumping_ = jumping_ && !landed;

        const Pack order = select(first, 1.0, select(step.inverse[2] == 0.0, 2.0, 3.0));
        const Pack ideal = safety * exp(-log(max(attempt.error, 1e-30)) / order);
        const Pack factor = select(is_finite(ideal), clamp(ideal, select(first, 0.01, 0.1), Pack(most_growth)), 0.1);
        wanted_ = select(stands || refused, factor * length, wanted_);
        const Pack eased = select(stands, 1.3 * ceiling_, ceiling_);
        ceiling_ = select(lanes && !jumping_ && attempt.growing, select(attempt.outrun, 0.25, 0.8) * length, eased);
        wanted_ = min(wanted_, ceiling_);
        begin_jump(refused && first && wanted_ < max(jump_share * room, 2.0 * least_share * stop_), room);

        alternations_ = select(stands, select(attempt.reversed, alternations_ + 1.0, 0.0), alternations_);
        damped_ = (stands && (alternations_ >= 2.0 || (attempt.error < quiet_error && wanted_ < ceiling_))) ||
                  (!stands && damped_);
        return stands || landed;
    }

private:
    static constexpr double safety = 0.9;
    static constexpr double most_error = 2.5;    // Well above 1, so that few steps are taken twice.
    static constexpr double quiet_error = 0.02;  // Below this, damping costs no accuracy.
    static constexpr double jump_error = 0.01;
    static constexpr double most_growth = 3.0;   // Faster, and a cubic through the points would swing.
    static constexpr double most_repeats = 200;  // Of a jump, whose iterations move a transistor's nodes by little.
    // Shares of the run, or of the time to the next corner.
    static constexpr double longest_share = 0.05;
    static constexpr double jump_share = 1e-9;    // A first step that fails down to this has met a jump.
    static constexpr double least_share = 1e-13;  // Time itself has only three more digits.

    double stop_;
    Pack wanted_;
    Pack ceiling_ = std::numeric_limits<double>::infinity();  ///< Set by a growing mode [s].
    PackMask jumping_ = false;
    PackMask damped_ = false;
    Pack repeats_ = 0.0;
    Pack alternations_ = 0.0;
};

}  // namespace fetkit::inline FETKIT_ISA::detail
