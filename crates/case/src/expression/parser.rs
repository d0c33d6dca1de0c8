//! The grammar of expressions, by precedence climbing.
//!
//! From loosest to tightest: `||` or `or`, `&&` or `and`, `not`, comparisons, `+ -`, `* /`, signs and `!`, `^`.
//! Powers group from the right, and comparisons do not chain.

use std::collections::HashMap;

use super::error::{ConstantNameError, ExpressionError, ExpressionFault};
use super::operations::{Binary, Unary};
use super::program::{Builder, Id, Program};
use crate::axes::AXES;
use crate::limits;
use crate::wording;

/// The value of `day`, unless the case has a constant of that name.
const SECONDS_PER_DAY: f64 = 86_400.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Loosest,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

/// A symbol comes before any that is its prefix, since the first match wins. `>` and `>=` swap their
/// operands.
const OPERATORS: [(&str, Precedence, Binary); 17] = [
    ("||", Precedence::Or, Binary::Or),
    ("&&", Precedence::And, Binary::And),
    ("or", Precedence::Or, Binary::Or),
    ("and", Precedence::And, Binary::And),
    ("<=", Precedence::Comparison, Binary::LessOrEqual),
    (">=", Precedence::Comparison, Binary::LessOrEqual),
    ("==", Precedence::Comparison, Binary::Equal),
    ("!=", Precedence::Comparison, Binary::NotEqual),
    ("<", Precedence::Comparison, Binary::Less),
    (">", Precedence::Comparison, Binary::Less),
    ("+", Precedence::Sum, Binary::Add),
    ("-", Precedence::Sum, Binary::Subtract),
    ("−", Precedence::Sum, Binary::Subtract),
    ("**", Precedence::Power, Binary::Power),
    ("^", Precedence::Power, Binary::Power),
    ("*", Precedence::Product, Binary::Multiply),
    ("/", Precedence::Product, Binary::Divide),
];

/// A function, by its number of arguments.
#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    Many(Binary),
    If,
}

const FUNCTIONS: [(&str, Function); 26] = [
    ("abs", Function::One(Unary::Abs)),
    ("sign", Function::One(Unary::Sign)),
    ("floor", Function::One(Unary::Floor)),
    ("ceil", Function::One(Unary::Ceil)),
    ("round", Function::One(Unary::Round)),
    ("sqrt", Function::One(Unary::Sqrt)),
    ("exp", Function::One(Unary::Exp)),
    ("log", Function::One(Unary::Log)),
    ("ln", Function::One(Unary::Log)),
    ("log10", Function::One(Unary::Log10)),
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("tan", Function::One(Unary::Tan)),
    ("asin", Function::One(Unary::Asin)),
    ("acos", Function::One(Unary::Acos)),
    ("atan", Function::One(Unary::Atan)),
    ("sinh", Function::One(Unary::Sinh)),
    ("cosh", Function::One(Unary::Cosh)),
    ("tanh", Function::One(Unary::Tanh)),
    ("erf", Function::One(Unary::Erf)),
    ("pow", Function::Two(Binary::Power)),
    ("mod", Function::Two(Binary::Modulo)),
    ("atan2", Function::Two(Binary::Atan2)),
    ("min", Function::Many(Binary::Min)),
    ("max", Function::Many(Binary::Max)),
    ("if", Function::If),
];

pub fn parse(
    text: &str,
    constants: &HashMap<String, f64>,
    dimension: usize,
) -> Result<Program, ExpressionError> {
    if text.len() > limits::EXPRESSION_BYTES {
        return Err(ExpressionError::TooLong { bytes: text.len() });
    }
    let mut parser =
        Parser { rest: text.trim_start(), constants, dimension, depth: 0, builder: Builder::default() };
    match parser.expression() {
        Ok(result) => Ok(parser.builder.finish(result)),
        Err(fault) => {
            let character = text[..text.len() - parser.rest.len()].chars().count() + 1;
            Err(ExpressionError::Invalid { character, text: wording::quoted(text), fault })
        }
    }
}

/// Checks that an expression could refer to a constant of this name.
pub fn check_constant_name(name: &str) -> Result<(), ConstantNameError> {
    if name.is_empty() || leading_name(name) != name {
        return Err(ConstantNameError::Malformed);
    }
    if AXES.contains(&name) || name == "pi" || name == "exact" {
        return Err(ConstantNameError::Reserved(wording::quoted(name)));
    }
    Ok(())
}

fn leading_name(text: &str) -> &str {
    if text.starts_with(|first: char| first.is_numeric()) {
        return "";
    }
    &text[..text
        .find(|character: char| !character.is_alphanumeric() && character != '_')
        .unwrap_or(text.len())]
}

struct Parser<'a> {
    /// What is left to read, without leading white space.
    rest: &'a str,
    constants: &'a HashMap<String, f64>,
    dimension: usize,
    depth: usize,
    builder: Builder,
}

impl Parser<'_> {
    fn expression(&mut self) -> Result<Id, ExpressionFault> {
        let result = self.tighter_than(Precedence::Loosest)?;
        match self.rest.chars().next() {
            None => Ok(result),
            Some(',') => Err(ExpressionFault::StrayComma),
            Some(')') => Err(ExpressionFault::StrayBracket),
            Some(_) => Err(self.expected("an operator such as *")),
        }
    }

    /// An operand and all that is joined to it by operators tighter than `floor`.
    fn tighter_than(&mut self, floor: Precedence) -> Result<Id, ExpressionFault> {
        if self.depth > limits::EXPRESSION_NESTING {
            return Err(ExpressionFault::TooDeep);
        }
        self.depth += 1;
        let mut left = self.operand()?;
        let mut previous = Precedence::Loosest;
        while let Some(&(symbol, precedence, operation)) =
            OPERATORS.iter().find(|(symbol, ..)| self.is_at_operator(symbol))
            && precedence > floor
        {
            if precedence == Precedence::Comparison && previous == precedence {
                return Err(ExpressionFault::ChainedComparison);
            }
            self.advance(symbol.len());
            let right = self.tighter_than(precedence.min(Precedence::Product))?;
            let (a, b) = if symbol.starts_with('>') { (right, left) } else { (left, right) };
            left = self.builder.binary(operation, a, b);
            previous = precedence;
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Id, ExpressionFault> {
        if self.take("-") || self.take("−") {
            let operand = self.tighter_than(Precedence::Product)?;
            Ok(self.builder.unary(Unary::Negate, operand))
        } else if self.take("+") {
            self.tighter_than(Precedence::Product)
        } else if self.take("!") {
            self.negation(Precedence::Product)
        } else if leading_name(self.rest) == "not" && !self.constants.contains_key("not") {
            self.take("not");
            self.negation(Precedence::And)
        } else if self.take("(") {
            let inside = self.tighter_than(Precedence::Loosest)?;
            self.close().map(|()| inside)
        } else if self.rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            self.number()
        } else {
            match leading_name(self.rest) {
                "" => Err(self.expected("a number, a name or (")),
                name if self.rest[name.len()..].trim_start().starts_with('(') => self.call(name),
                name => self.variable(name),
            }
        }
    }

    /// An operator that is a word must not be the start of a longer name.
    fn is_at_operator(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
            && (leading_name(symbol).is_empty() || leading_name(self.rest) == symbol)
    }

    /// The logical negation of all that follows and is tighter than `floor`.
    fn negation(&mut self, floor: Precedence) -> Result<Id, ExpressionFault> {
        let (operand, zero) = (self.tighter_than(floor)?, self.builder.constant(0.0));
        Ok(self.builder.binary(Binary::Equal, operand, zero))
    }

    fn number(&mut self) -> Result<Id, ExpressionFault> {
        let bytes = self.rest.as_bytes();
        let mut length = bytes.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b'.').count();
        if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] | [b'e' | b'E', b'0'..=b'9', ..] = bytes[length..]
        {
            length += 2;
            length += bytes[length..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        }
        let value = self.rest[..length].parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| self.expected("a finite number"))?;
        self.advance(length);
        Ok(self.builder.constant(value))
    }

    fn variable(&mut self, name: &str) -> Result<Id, ExpressionFault> {
        let value = match (AXES.iter().position(|&axis| axis == name), self.constants.get(name)) {
            (Some(axis), _) if axis < self.dimension => self.builder.coordinate(axis),
            (Some(axis), _) if self.dimension == 0 => {
                return Err(ExpressionFault::NotConstant { coordinate: AXES[axis] });
            }
            (Some(axis), _) => {
                return Err(ExpressionFault::NoSuchAxis {
                    coordinate: AXES[axis],
                    dimension: self.dimension,
                });
            }
            (None, Some(&value)) => self.builder.constant(value),
            (None, None) if name == "pi" => self.builder.constant(std::f64::consts::PI),
            (None, None) if name == "day" => self.builder.constant(SECONDS_PER_DAY),
            (None, None) => return Err(self.unknown_name(name)),
        };
        self.advance(name.len());
        Ok(value)
    }

    fn unknown_name(&self, name: &str) -> ExpressionFault {
        if name == "e" {
            return ExpressionFault::EulersNumber;
        }
        if let Some(&(function, _)) = FUNCTIONS.iter().find(|&&(function, _)| function == name) {
            return ExpressionFault::MissingBrackets { function };
        }
        // Sorted, so that the message is the same on every run. At most 100 are compared, which bounds its
        // cost.
        let mut known: Vec<&str> = self.constants.keys().map(String::as_str).take(100).collect();
        known.sort_unstable();
        known.splice(..0, AXES.into_iter().take(self.dimension).chain(["pi", "day"]));
        ExpressionFault::UnknownName {
            name: wording::quoted(name),
            alternatives: wording::alternatives(name, known),
        }
    }

    fn call(&mut self, name: &str) -> Result<Id, ExpressionFault> {
        let Some(&(name, function)) = FUNCTIONS.iter().find(|&&(known, _)| known == name) else {
            let alternatives = wording::alternatives(name, FUNCTIONS.map(|(known, _)| known));
            return Err(ExpressionFault::UnknownFunction { name: wording::quoted(name), alternatives });
        };
        self.advance(name.len());
        self.take("(");
        let mut arguments = vec![self.tighter_than(Precedence::Loosest)?];
        while self.take(",") {
            arguments.push(self.tighter_than(Precedence::Loosest)?);
        }
        self.close()?;
        let miscounted = |expected| {
            Err(ExpressionFault::ArgumentCount { function: name, expected, found: arguments.len() })
        };
        match (function, &arguments[..]) {
            (Function::One(operation), &[a]) => Ok(self.builder.unary(operation, a)),
            (Function::Two(operation), &[a, b]) => Ok(self.builder.binary(operation, a, b)),
            (Function::Many(operation), &[first, _, ..]) => {
                Ok(arguments[1..].iter().fold(first, |a, &b| self.builder.binary(operation, a, b)))
            }
            (Function::If, &[condition, then, otherwise]) => {
                Ok(self.builder.choose(condition, then, otherwise))
            }
            (Function::One(_), _) => miscounted("1 argument"),
            (Function::Two(_), _) => miscounted("2 arguments"),
            (Function::Many(_), _) => miscounted("2 or more arguments"),
            (Function::If, _) => miscounted("3 arguments"),
        }
    }

    fn close(&mut self) -> Result<(), ExpressionFault> {
        if self.take(")") { Ok(()) } else { Err(self.expected("an operator or )")) }
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest.starts_with(symbol);
        if found {
            self.advance(symbol.len());
        }
        found
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    fn expected(&self, expected: &'static str) -> ExpressionFault {
        match self.rest {
            "" => ExpressionFault::UnexpectedEnd { expected },
            rest => ExpressionFault::Unexpected { expected, found: wording::quoted(rest) },
        }
    }
}
