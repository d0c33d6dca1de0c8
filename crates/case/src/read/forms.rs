//! Reading the forms that stand on their own: words, numbers, expressions, points and boxes.

use super::node::{Node, Read};
use crate::axes::{AXES, Point};
use crate::description::field_keys::field;
use crate::description::form::{
    Choice, Coordinates, Corners, Count, Degree, Exactly, Flag, Name, Number, Scalar, Text, True, Vector,
};
use crate::description::words::AXIS_NAMES;
use crate::expression::Expression;
use crate::wording;

impl Read for Text {
    type Output = String;
    fn read(&self, node: Node) -> Option<String> {
        node.as_str().map(String::from).or_else(|| node.expected("text in double quotes"))
    }
}

impl Read for Name {
    type Output = String;
    fn read(&self, node: Node) -> Option<String> {
        let name = node.as_str().filter(|name| !name.is_empty());
        name.map(String::from).or_else(|| node.expected("a name in double quotes"))
    }
}

impl Read for Flag {
    type Output = bool;
    fn read(&self, node: Node) -> Option<bool> {
        node.as_bool().or_else(|| node.expected("true or false"))
    }
}

impl Read for True {
    type Output = ();
    fn read(&self, node: Node) -> Option<()> {
        if node.as_bool() == Some(true) { Some(()) } else { node.expected(self.expected) }
    }
}

impl Read for Exactly {
    type Output = ();
    fn read(&self, node: Node) -> Option<()> {
        if Number::Any.read(node)? == f64::from(self.value) { Some(()) } else { node.expected(self.expected) }
    }
}

impl<T: Copy> Read for Choice<T> {
    type Output = T;
    fn read(&self, node: Node) -> Option<T> {
        let word = node.as_str().unwrap_or_default();
        match self.0.iter().find(|&&(known, _)| known == word) {
            Some(&(_, meaning)) => Some(meaning),
            None => node.refuse(format!(
                "unknown value {}{}",
                node.excerpt(),
                wording::alternatives(word, self.words())
            )),
        }
    }
}

impl Read for Number {
    type Output = f64;
    fn read(&self, node: Node) -> Option<f64> {
        let value = node.as_f64().or_else(|| expression(node, 0)?.as_constant())?;
        if self.allows(value) { Some(value) } else { node.expected(self.expected()) }
    }
}

impl Read for Count {
    type Output = usize;
    fn read(&self, node: Node) -> Option<usize> {
        let value = if node.as_str().is_some() { Some(Number::Any.read(node)?) } else { node.as_f64() };
        match value {
            Some(value) if value.fract() == 0.0 && (self.min as f64..=self.max as f64).contains(&value) => {
                Some(value as usize)
            }
            _ => node.expected(&self.expected()),
        }
    }
}

impl Read for Degree {
    type Output = u8;
    fn read(&self, node: Node) -> Option<u8> {
        Count { min: 0, max: self.max.into() }.read(node).map(|degree| degree as u8)
    }
}

impl Read for Scalar {
    type Output = Expression;
    fn read(&self, node: Node) -> Option<Expression> {
        expression(node, node.context.dimension.unwrap_or(3))
    }
}

impl Read for Vector {
    type Output = [Expression; 3];
    fn read(&self, node: Node) -> Option<[Expression; 3]> {
        node.per_axis("values", Expression::constant(0.0), |_, node| Scalar.read(node))
    }
}

impl Read for Coordinates {
    type Output = Point;
    fn read(&self, node: Node) -> Option<Point> {
        node.per_axis("numbers", 0.0, |_, node| Number::Any.read(node))
    }
}

impl Read for Corners {
    type Output = [Point; 2];

    /// In 2D the box spans 0 to 1 along z.
    fn read(&self, node: Node) -> Option<[Point; 2]> {
        let corners =
            node.list(2..=2, "a low and a high corner, as in [[0, 0], [2, 1]]", |index, corner| {
                corner.per_axis("coordinates", index as f64, |_, node| Number::Any.read(node))
            })?;
        let (low, high) = (corners[0], corners[1]);
        match (0..3).find(|&axis| !(high[axis] > low[axis] && (high[axis] - low[axis]).is_finite())) {
            None => Some([low, high]),
            Some(axis) => node.refuse(format!(
                "the box runs from {} to {} along {}; give the low corner and then the high one, \
                 as in [[x0, y0], [x1, y1]]",
                wording::number(low[axis]),
                wording::number(high[axis]),
                AXES[axis]
            )),
        }
    }
}

/// The name of one of the case's axes.
pub fn axis(node: Node) -> Option<usize> {
    Choice(&AXIS_NAMES.0[..node.context.dimension.unwrap_or(3)]).read(node)
}

/// A list of axes without repeats, as a flag for each axis.
pub fn axis_set(node: Node) -> Option<[bool; 3]> {
    let axes = node.list(0..=3, "a list of axes, as in [\"y\"]", |_, node| axis(node))?;
    let is_repeated = (1..axes.len()).any(|index| axes[..index].contains(&axes[index]));
    if is_repeated {
        node.expected("each axis at most once")
    } else {
        Some([0, 1, 2].map(|axis| axes.contains(&axis)))
    }
}

/// An entry of a `window`, along an axis with this many cells.
pub fn index_range(node: Node, cells: usize) -> Option<std::ops::Range<usize>> {
    let expected = format!("a half-open range [from, to] with 0 <= from < to <= {cells}");
    let form = &field::WINDOW.form.item;
    match node.list(form.lengths(), &expected, |_, end| form.item.read(end))?[..] {
        [from, to] if from < to && to <= cells => Some(from..to),
        _ => node.expected(&expected),
    }
}

/// A number, or an expression in the first `dimension` coordinates.
fn expression(node: Node, dimension: usize) -> Option<Expression> {
    let Some(text) = node.as_str() else {
        return node
            .as_f64()
            .map(Expression::constant)
            .or_else(|| node.expected("a number or an expression"));
    };
    let expression = node.accept(Expression::parse(text, &node.context.constants.borrow(), dimension))?;
    if node.context.dimension.is_none()
        && Expression::parse(text, &node.context.constants.borrow(), 2).is_err()
    {
        node.context.first_use_of_z.get_or_init(|| node.path());
    }
    match expression.as_constant() {
        Some(value) if !value.is_finite() => {
            node.refuse(format!("{} is {value}; it must be finite", wording::quoted(text)))
        }
        _ => Some(expression),
    }
}
