//! Grammar, evaluation and derivatives.

use std::collections::HashMap;
use std::f64::consts::{E, FRAC_PI_4, LN_10, PI};

use proptest::prelude::*;
use riverbed_case::{Expression, ExpressionError};

use crate::support::{assert_close, assert_refused, seeded};

fn parse(text: &str) -> Result<Expression, ExpressionError> {
    Expression::parse(text, &HashMap::from([("depth".into(), 4.0)]), 3)
}

#[test]
fn precedence_and_functions_are_the_usual_ones() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1*4", 2.0),
        ("1e-3*x", 0.003),
        ("1 - 2 - 3", -4.0),
        ("12 / y / 3", 2.0),
        ("x - -y * +.5", 4.0),
        ("(-x)^3 + depth", -23.0),
        ("x > y && y >= 2", 1.0),
        ("x < y || z != -1", 0.0),
        ("1 + 1 == y", 1.0),
        ("min(x, y, 7) + max(x, z)", 5.0),
        ("sign(z) + sign(0) + abs(z) + floor(-x / 2) + ceil(x / 2)", 0.0),
        ("mod(z, x)", 2.0),
        ("atan2(y, 2)", FRAC_PI_4),
        ("log(exp(x)) * log10(100) * pow(y, -1)", 3.0),
        ("cos(pi * x) + sqrt(depth)", 1.0),
        ("if(z > 0, log(z), 5)", 5.0),
    ] {
        assert_close(&[parse(text).unwrap().at([3.0, 2.0, -1.0])], &[expected]);
    }
}

#[test]
fn constants_fold() {
    assert_eq!(parse("2 * pi * depth").unwrap().as_constant(), Some(8.0 * PI));
    assert_eq!(parse("if(depth > 1, 7, x)").unwrap().as_constant(), Some(7.0));
    assert_eq!(parse("3 * x + sin(y)").unwrap().derivative(0).as_constant(), Some(3.0));
    assert_eq!(parse("x").unwrap().as_constant(), None);
}

#[test]
fn mistakes_name_the_character_and_the_cause() {
    assert_refused(parse("2x"), &["character 2", "operator"]);
    assert_refused(parse("1 + sqtr(x)"), &["character 5", "did you mean \"sqrt\""]);
    assert_refused(parse("dpeth"), &["did you mean \"depth\""]);
    assert_refused(parse("1,5"), &["decimal point"]);
    assert_refused(parse("(x"), &["found the end"]);
    assert_refused(parse("0 < x < 1"), &["do not chain"]);
    assert_refused(parse("pow(x)"), &["2 arguments, found 1"]);
    assert_refused(parse("1e999"), &["finite"]);
    assert_refused(Expression::parse("z", &HashMap::new(), 2), &["no z in a 2D case"]);
}

#[test]
fn deep_input_is_refused_and_long_input_works() {
    for opening in ["(", "-", "2^", "abs("] {
        assert_refused(parse(&opening.repeat(10_000)), &["nesting"]);
    }
    assert_refused(parse(&"1+".repeat(40_000)), &["limit is 65536"]);
    let sum = parse(&format!("x{}", "+x*y".repeat(16_000))).unwrap();
    assert_eq!(sum.at([1.0, 2.0, 0.0]), 32_001.0);
    assert_eq!(sum.derivative(1).at([1.0, 2.0, 0.0]), 16_000.0);
    // Every bracket keeps one more value alive.
    let nested = (1..=90).fold("0".to_owned(), |inner, n| format!("x*{n} + ({inner})"));
    assert_eq!(parse(&nested).unwrap().at([1.0, 0.0, 0.0]), 90.0 * 91.0 / 2.0);
}

#[test]
fn derivatives_follow_the_rules_of_calculus() {
    let x = 0.6_f64;
    for (text, expected) in [
        ("(-x)^7", -7.0 * x.powi(6)),
        ("x^x", x.powf(x) * (x.ln() + 1.0)),
        ("2 / x", -2.0 / (x * x)),
        ("sqrt(x) + log(x) + log10(x)", 0.5 / x.sqrt() + 1.0 / x + 1.0 / (x * LN_10)),
        ("tan(x) + tanh(x)", x.cos().powi(-2) + x.cosh().powi(-2)),
        ("asin(x) - acos(x)", 2.5),
        ("atan(x) - atan2(1, x)", 2.0 / 1.36),
        ("sinh(x) + cosh(x)", E.powf(x)),
        ("erf(x)", 2.0 / PI.sqrt() * E.powf(-0.36)),
        ("abs(-2 * x) + floor(x) + mod(x, 0.25)", 3.0),
        ("min(x, 2 * x) + max(5 * x, 3 * x)", 6.0),
        ("if(x > 1, sqrt(x - 1), x^2)", 1.2),
    ] {
        assert_close(&[parse(text).unwrap().derivative(0).at([x, 0.0, 0.0])], &[expected]);
    }
}

/// A smooth expression, and its value and slope along x at [`POINT`] in dual-number arithmetic.
fn smooth() -> impl Strategy<Value = (String, f64, f64)> {
    let leaf = prop_oneof![
        (0..3_usize).prop_map(|axis| (["x", "y", "z"][axis].to_owned(), POINT[axis], f64::from(axis == 0))),
        (-4..5).prop_map(|half| (format!("({half}/2)"), f64::from(half) / 2.0, 0.0)),
    ];
    leaf.prop_recursive(5, 32, 2, |inner| {
        (0..7, inner.clone(), inner).prop_map(|(operation, (left, a, da), (right, b, db))| match operation {
            0 => (format!("({left} + {right})"), a + b, da + db),
            1 => (format!("({left} - {right})"), a - b, da - db),
            2 | 3 => (format!("{left} * {right}"), a * b, da * b + a * db),
            4 => (format!("sin({left})"), a.sin(), a.cos() * da),
            5 => (format!("exp(cos({left}))"), a.cos().exp(), -a.cos().exp() * a.sin() * da),
            _ => {
                let d = 1.0 + b * b;
                (format!("({left} / (1 + ({right})^2))"), a / d, da / d - 2.0 * a * b * db / (d * d))
            }
        })
    })
}

const POINT: [f64; 3] = [0.3, -0.7, 1.1];

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn values_and_slopes_match_dual_numbers((text, value, slope) in smooth()) {
        let expression = parse(&text).unwrap();
        prop_assert!((expression.at(POINT) - value).abs() <= 1e-10 * (1.0 + value.abs()));
        prop_assert!((expression.derivative(0).at(POINT) - slope).abs() <= 1e-10 * (1.0 + slope.abs()));
    }

    #[test]
    fn a_grid_equals_its_points(
        (text, ..) in smooth(),
        [xs, ys, zs] in prop::array::uniform3(prop::collection::vec(-2.0..2.0, 0..5)),
    ) {
        let expression = parse(&text).unwrap();
        let mut expected = Vec::new();
        for &z in &zs {
            for &y in &ys {
                expected.extend(xs.iter().map(|&x| expression.at([x, y, z])));
            }
        }
        let mut found = vec![7.0];
        expression.on_grid([&xs, &ys, &zs], &mut found);
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn an_enclosure_holds_the_values_in_its_box(
        (a, ..) in smooth(),
        (b, ..) in smooth(),
        form in prop::sample::select(vec![
            "A", "abs(A) - floor(B)", "if(A < B, A, -B)", "min(A, B) * max(A, 0)", "mod(A, 0.7) * (B >= 0 || A > 1)",
            "tanh(9 * A) / (B + 0.1)", "(A)^3 + cosh(B)", "atan2(A, B) + tan(B)", "sqrt(abs(A))^(B)",
        ]),
        widths in prop::array::uniform3(0.0..2.0),
        shares in prop::array::uniform3(0.0..1.0),
    ) {
        let expression = parse(&form.replace('A', &a).replace('B', &b)).unwrap();
        let along = |shares: [f64; 3]| [0, 1, 2].map(|axis| POINT[axis] + shares[axis] * widths[axis]);
        let [least, greatest] = expression.enclose([POINT, along([1.0; 3])]).range;
        let value = expression.at(along(shares));
        let rounding = 1e-12 * (1.0 + value.abs());
        prop_assert!(!value.is_finite() || (least - rounding..=greatest + rounding).contains(&value));
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_position(text in "([-+*/^(),.<=&exyzμ0-9 ]|sin|if|min){0,16}") {
        match parse(&text) {
            Ok(expression) => prop_assert_eq!(expression.text(), text),
            Err(error) => prop_assert!(error.to_string().starts_with("at character")),
        }
    }
}
