//! What the editing keywords do to the value of one cell.

/// A formula for the new value r of an array, from its old one, the value x of another array, and two constants.
#[derive(Clone, Copy)]
pub struct Operation {
    formula: Formula,
    needs_target: bool,
    constants: [f64; 2],
}

/// Of r, x, a and b.
type Formula = fn(f64, f64, f64, f64) -> f64;

impl Operation {
    /// r ← x.
    pub const COPY: Self = Self { formula: |_, x, _, _| x, needs_target: false, constants: [0.0; 2] };
    /// r ← r x.
    pub const MULTIPLY: Self = Self { formula: |r, x, _, _| r * x, needs_target: true, constants: [0.0; 2] };

    /// That of EQUALS, MULTIREG and their like, with the operand x.
    pub fn of_keyword(keyword: &str) -> Self {
        let formula: Formula = match keyword {
            "ADD" | "ADDREG" => |r, x, _, _| r + x,
            "MULTIPLY" | "MULTIREG" => return Self::MULTIPLY,
            "MINVALUE" => |r, x, _, _| if r < x { x } else { r },
            "MAXVALUE" => |r, x, _, _| if r > x { x } else { r },
            _ => return Self::COPY,
        };
        Self { formula, ..Self::MULTIPLY }
    }

    /// One of the functions of OPERATE.
    pub fn named(name: &str, constants: [f64; 2]) -> Option<Self> {
        let formula: Formula = match name {
            "COPY" => return Some(Self::COPY),
            "MULTIPLY" => return Some(Self::MULTIPLY),
            "MULTA" => |_, x, a, b| a * x + b,
            "MULTX" => |_, x, a, _| a * x,
            "ADDX" => |_, x, a, _| a + x,
            "MULTP" => |_, x, a, b| a * x.powf(b),
            "POLY" => |r, x, a, b| r + a * x.powf(b),
            "SLOG" => |_, x, a, b| 10_f64.powf(a + b * x),
            "LOG10" => |_, x, _, _| x.log10(),
            "LOGE" => |_, x, _, _| x.ln(),
            "INV" => |_, x, _, _| x.recip(),
            "ABS" => |_, x, _, _| x.abs(),
            "MINLIM" => |_, x, a, _| if x < a { a } else { x },
            "MAXLIM" => |_, x, a, _| if x > a { a } else { x },
            _ => return None,
        };
        Some(Self { formula, needs_target: name == "POLY", constants })
    }

    /// Whether the result depends on r.
    pub fn needs_target(&self) -> bool {
        self.needs_target
    }

    /// `None` is no value. So is a result that is undefined, such as the logarithm of −1, since NaN marks a cell that
    /// holds no water.
    pub fn apply(&self, target: Option<f64>, operand: Option<f64>) -> Option<f64> {
        let (r, x) = (if self.needs_target { target? } else { 0.0 }, operand?);
        let result = (self.formula)(r, x, self.constants[0], self.constants[1]);
        (!result.is_nan() || r.is_nan() || x.is_nan()).then_some(result)
    }
}
