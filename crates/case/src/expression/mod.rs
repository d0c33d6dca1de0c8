//! Functions of position, written as text.
//!
//! An expression is compiled to a list of instructions without branches, in which equal subexpressions appear
//! once. Only the parser recurses, and to a limited depth, so no input can overflow the stack.

mod derivative;
mod error;
mod evaluate;
mod interval;
mod operations;
mod parser;
mod program;

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use crate::axes::{AXES, Point};
use crate::wording;
pub use error::{ExpressionError, ExpressionFault};
pub use interval::Enclosure;
use operations::Binary;
pub(crate) use parser::check_constant_name;
use program::{Builder, Instruction, Program};

/// A scalar function of x, y and z. Clones share their program.
#[derive(Clone)]
pub struct Expression(Arc<(String, Program)>);

impl Expression {
    /// The same value everywhere.
    pub fn constant(value: f64) -> Self {
        // Most blocks have no force and no source, so all zeros share one allocation.
        static ZERO: LazyLock<Expression> =
            LazyLock::new(|| Expression::new("0".into(), Program::constant(0.0)));
        if value.to_bits() == 0 {
            ZERO.clone()
        } else {
            Self::new(wording::number(value), Program::constant(value))
        }
    }

    /// Parses an expression in `pi`, the `constants` and the first `dimension` coordinates.
    pub fn parse(
        text: &str,
        constants: &HashMap<String, f64>,
        dimension: usize,
    ) -> Result<Self, ExpressionError> {
        Ok(Self::new(text.into(), parser::parse(text, constants, dimension)?))
    }

    /// The value, if it does not depend on position once constants are folded.
    pub fn as_constant(&self) -> Option<f64> {
        match self.program().steps[..] {
            [program::Step { instruction: Instruction::Constant(bits), .. }] => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// The value at a point.
    pub fn at(&self, point: Point) -> f64 {
        evaluate::at(self.program(), point)
    }

    /// Replaces the contents of `out` with the values on a tensor grid, x fastest. They equal those of
    /// [`at`](Self::at), but each subexpression is evaluated only along the axes that it depends on.
    pub fn on_grid(&self, coordinates: [&[f64]; 3], out: &mut Vec<f64>) {
        evaluate::on_grid(self.program(), coordinates, out);
    }

    /// Bounds on the values in a box, which is given by its low and high corner, and whether they may be rough there.
    pub fn enclose(&self, bounds: [Point; 2]) -> Enclosure {
        interval::enclose(self.program(), bounds)
    }

    /// The partial derivative along axis 0, 1 or 2. That of a step function, such as `floor`, is 0.
    pub fn derivative(&self, axis: usize) -> Self {
        let text = format!("d({})/d{}", self.text(), AXES[axis]);
        Self::new(text, derivative::differentiate(self.program(), axis))
    }

    /// The text that it was read from, or a description of how it was made.
    pub fn text(&self) -> &str {
        &self.0.0
    }

    /// Σ weight × term.
    pub(crate) fn linear_combination(text: String, terms: &[(f64, &Expression)]) -> Self {
        let mut builder = Builder::default();
        let mut sum = builder.constant(0.0);
        for &(weight, term) in terms {
            let copies = builder.import(term.program());
            let weight = builder.constant(weight);
            let product = builder.binary(Binary::Multiply, weight, copies[copies.len() - 1]);
            sum = builder.binary(Binary::Add, sum, product);
        }
        Self::new(text, builder.finish(sum))
    }

    fn new(text: String, program: Program) -> Self {
        Self(Arc::new((text, program)))
    }

    fn program(&self) -> &Program {
        &self.0.1
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Expression").field(&self.text()).finish()
    }
}
