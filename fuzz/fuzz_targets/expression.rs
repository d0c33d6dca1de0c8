//! Expressions. One that parses, and its derivative, have the same values on a grid as at its points.
#![no_main]

use std::collections::HashMap;

use riverbed_case::Expression;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(expression) = Expression::parse(text, &HashMap::from([("depth".into(), 2.0)]), 3) else { return };
    let [xs, ys, zs] = [[0.0, 0.4], [-1.5, 2.0], [0.25, 1e9]];
    for expression in [expression.derivative(text.len() % 3), expression] {
        let mut values = Vec::new();
        expression.on_grid([&xs, &ys, &zs], &mut values);
        assert_eq!(values.len(), 8);
        let [least, greatest] = expression.enclose([0, 1].map(|end| [xs[end], ys[end], zs[end]])).range;
        assert!(least <= greatest);
        for (index, value) in values.into_iter().enumerate() {
            let single = expression.at([xs[index % 2], ys[index / 2 % 2], zs[index / 4]]);
            assert!(value == single || (value.is_nan() && single.is_nan()), "{value} != {single}");
        }
    }
});
