//! Interval arithmetic, which finds where an expression jumps or peaks between any points at which it is sampled.
//!
//! Each step's values in a box are enclosed in an interval. A step is *rough* there if the interval of its argument
//! contains a jump or a kink of its function, or is so wide that the function is far from any polynomial on it. The
//! intervals may be too wide, so a box may be called rough that is not. They are not rounded outwards.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::operations::{Binary, Unary};
use super::program::{Axes, Id, Instruction, Program};
use crate::axes::Point;

/// The least and the greatest value.
type Interval = [f64; 2];

const ALL: Interval = [f64::NEG_INFINITY, f64::INFINITY];
/// exp, tanh and the like are rough over an interval that is wider than this.
const SMOOTH_WIDTH: f64 = 3.0;
/// Beyond an argument of this size they are constant to ten digits.
const SATURATION: f64 = 23.0;
/// A reciprocal is rough if its argument varies by more than this factor.
const SMOOTH_RATIO: f64 = 4.0;

/// What interval arithmetic finds for a box.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    /// The values lie between these two, unless they are NaN.
    pub range: [f64; 2],
    /// Per axis, whether the expression may jump, have a kink, or peak along it.
    pub is_rough: [bool; 3],
}

pub fn enclose(program: &Program, [low, high]: [Point; 2]) -> Enclosure {
    // Per step, the interval, and the axes along which its value is rough.
    let mut found: Vec<(Interval, Axes)> = Vec::with_capacity(program.steps.len());
    for step in &program.steps {
        let operand = |id: usize| found[id];
        let axes_of = |id: usize| program.steps[id].axes;
        let (range, inherited, is_rough, axes) = match step.instruction {
            Instruction::Constant(bits) => ([f64::from_bits(bits); 2], 0, false, 0),
            Instruction::Coordinate(axis) => ([low[axis], high[axis]], 0, false, 0),
            Instruction::Unary(operation, a) => {
                let (range, is_rough) = unary(operation, operand(a).0);
                (range, operand(a).1, is_rough, step.axes)
            }
            Instruction::Binary(operation, a, b) => {
                let (range, is_rough) = binary(operation, operand(a).0, operand(b).0);
                let range = branches(program, step.instruction)
                    .filter(|&[condition, ..]| operand(condition).0[0] != operand(condition).0[1])
                    .map_or(range, |[_, then, otherwise]| {
                        hull([then, otherwise].into_iter().flat_map(|id| operand(id).0))
                    });
                // A truth value that is itself rough has the axes along which it changes here.
                let axes = match operation {
                    Binary::Gate if operand(a).1 == 0 => axes_of(a),
                    Binary::Divide => axes_of(b),
                    _ if is_logical(operation) && operand(a).1 | operand(b).1 != 0 => 0,
                    _ => step.axes,
                };
                (range, operand(a).1 | operand(b).1, is_rough, axes)
            }
        };
        let range = if range[0] <= range[1] { range } else { ALL };
        found.push((range, if range[0] == range[1] { 0 } else { inherited | (axes * Axes::from(is_rough)) }));
    }
    let (range, axes) = found[found.len() - 1];
    Enclosure { range, is_rough: [0, 1, 2].map(|axis| axes >> axis & 1 == 1) }
}

/// If an instruction is the sum of two gates that `if` compiles to: the test for its second branch, and its two branches.
fn branches(program: &Program, instruction: Instruction) -> Option<[Id; 3]> {
    let operands = |instruction: Instruction, wanted: Binary| match instruction {
        Instruction::Binary(operation, a, b) if operation == wanted => Some([a, b]),
        _ => None,
    };
    let of = |id: Id, wanted: Binary| operands(program.steps[id].instruction, wanted);
    let [first, second] = operands(instruction, Binary::Add)?;
    let ([condition, then], [opposite, otherwise]) = (of(first, Binary::Gate)?, of(second, Binary::Gate)?);
    let [compared, zero] = of(opposite, Binary::Equal)?;
    (compared == condition && program.steps[zero].instruction == Instruction::Constant(0))
        .then_some([opposite, then, otherwise])
}

fn is_logical(operation: Binary) -> bool {
    matches!(operation, Binary::And | Binary::Or | Binary::Gate | Binary::Equal | Binary::NotEqual)
}

fn hull(values: impl IntoIterator<Item = f64>) -> Interval {
    values
        .into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [low.min(own), high.max(own)])
}

fn straddles_zero([low, high]: Interval) -> bool {
    low < 0.0 && 0.0 < high
}

fn magnitude(a: Interval) -> Interval {
    hull(a.map(f64::abs).into_iter().chain(straddles_zero(a).then_some(0.0)))
}

/// The interval of a function's values, and whether it is rough.
fn unary(operation: Unary, a @ [low, high]: Interval) -> (Interval, bool) {
    let monotone = |a: Interval| hull(a.map(|end| operation.apply(end)));
    let is_wide = high - low > SMOOTH_WIDTH && high > -SATURATION;
    // Whether the interval has a point `phase` + k × `period`.
    let meets = |phase: f64, period: f64| ((low - phase) / period).ceil() <= (high - phase) / period;
    let wave = |crest: f64| {
        let extremes = [(crest, 1.0), (crest + PI, -1.0)].into_iter().filter(|own| meets(own.0, TAU));
        hull(monotone(a).into_iter().chain(extremes.map(|own| own.1)))
    };
    match operation {
        Unary::Negate | Unary::Atan => (monotone(a), false),
        Unary::Abs => (magnitude(a), straddles_zero(a)),
        Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Round => (monotone(a), true),
        Unary::Sqrt | Unary::Log | Unary::Log10 => (monotone([low.max(0.0), high]), false),
        Unary::Asin | Unary::Acos => (monotone(a.map(|end| end.clamp(-1.0, 1.0))), false),
        Unary::Exp => (monotone(a), is_wide),
        Unary::Tanh | Unary::Erf => (monotone(a), is_wide && low < SATURATION),
        Unary::Sinh => (monotone(a), false),
        Unary::Cosh => (monotone(magnitude(a)), false),
        Unary::Sin => (wave(FRAC_PI_2), false),
        Unary::Cos => (wave(0.0), false),
        Unary::Tan => (if meets(FRAC_PI_2, PI) { ALL } else { monotone(a) }, false),
    }
}

fn binary(operation: Binary, a: Interval, b: Interval) -> (Interval, bool) {
    // For a function that is monotone in each argument. The NaN of 0 × ∞ is left out.
    let corners = |a: Interval| hull(a.into_iter().flat_map(|a| b.map(|b| operation.apply(a, b))));
    let is_steep = |[least, greatest]: Interval| greatest > SMOOTH_RATIO * least;
    let truth = |a: Interval| [f64::from(magnitude(a)[0] > 0.0), f64::from(a != [0.0; 2])];
    match operation {
        Binary::Add | Binary::Subtract => (corners(a), false),
        // Common subexpressions are shared, so equal intervals are almost always those of a square.
        Binary::Multiply if a == b && straddles_zero(a) => (magnitude(a).map(|end| end * end), false),
        Binary::Multiply => (corners(a), false),
        Binary::Divide if magnitude(b)[0] == 0.0 => (ALL, true),
        Binary::Divide => (corners(a), is_steep(magnitude(b)) && magnitude(b)[0] < SATURATION.exp()),
        Binary::Power if a[0] >= 0.0 => (corners(a), b[0] < 0.0 && is_steep(a)),
        Binary::Power if b[0] == b[1] && b[0] > 0.0 => {
            (hull(corners(a).into_iter().chain(straddles_zero(a).then_some(0.0))), false)
        }
        Binary::Power => (ALL, false),
        Binary::Modulo => {
            let [first, last] = binary(Binary::Divide, a, b).0.map(f64::floor);
            if first == last { (corners(a), false) } else { (hull([0.0, b[0], b[1]]), true) }
        }
        Binary::Min | Binary::Max => (corners(a), a[0] < b[1] && b[0] < a[1]),
        Binary::Atan2 => ([-PI, PI], straddles_zero(a) && b[0] < 0.0),
        Binary::Less | Binary::LessOrEqual => (corners(a), true),
        Binary::Equal | Binary::NotEqual if a[1] < b[0] || b[1] < a[0] || a[0] == a[1] && a == b => {
            ([operation.apply(a[0], b[0]); 2], false)
        }
        Binary::Equal | Binary::NotEqual => ([0.0, 1.0], true),
        Binary::And | Binary::Or => ([0, 1].map(|end| operation.apply(truth(a)[end], truth(b)[end])), true),
        Binary::Gate => match truth(a) {
            [_, 0.0] => ([0.0; 2], false),
            [1.0, _] => (b, false),
            _ => (hull([0.0, b[0], b[1]]), true),
        },
    }
}
