//! STL files, binary and text.

use proptest::prelude::*;
use riverbed_formats::stl::{self, StlError, Triangle};

use crate::support::{assert_refused, seeded};

type Single = [[f32; 3]; 3];

fn read(file: impl AsRef<[u8]>) -> Result<Vec<Triangle>, StlError> {
    let mut triangles = Vec::new();
    stl::read(file.as_ref(), |triangle| triangles.push(triangle)).map(|()| triangles)
}

/// Its header starts as a text file does.
fn binary(triangles: &[Single]) -> Vec<u8> {
    let mut file = format!("{:80}", "solid part").into_bytes();
    file.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        file.extend(
            [0.0; 3].iter().chain(triangle.as_flattened()).flat_map(|x| x.to_le_bytes()).chain([0; 2]),
        );
    }
    file
}

fn text(triangles: &[Single]) -> String {
    let vertex =
        |[x, y, z]: [f32; 3]| format!("\tvertex {:E} {} {:+e}\r\n", f64::from(x), f64::from(y), f64::from(z));
    let facet = |triangle: &Single| {
        format!(
            "facet normal 0 -1.#IND 0\r\nouter loop\r\n{}ENDLOOP\r\nendfacet\r\n",
            triangle.map(vertex).concat()
        )
    };
    format!("solid my facet\r\n{}endsolid my facet", String::from_iter(triangles.iter().map(facet)))
}

fn triangles() -> impl Strategy<Value = Vec<Single>> {
    prop::collection::vec(prop::array::uniform3(prop::array::uniform3(-1e3_f32..1e3)), 1..5)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn both_forms_give_back_the_triangles(triangles in triangles()) {
        let expected = Vec::from_iter(triangles.iter().map(|triangle| triangle.map(|vertex| vertex.map(f64::from))));
        prop_assert_eq!(&read(binary(&triangles)).unwrap(), &expected);
        prop_assert_eq!(&read(text(&triangles)).unwrap(), &expected);
        prop_assert_eq!(read([text(&triangles), text(&triangles)].join("\n")).unwrap(), expected.repeat(2));
    }

    #[test]
    fn damage_gives_an_error_or_finite_triangles(triangles in triangles(), position: prop::sample::Index, byte: u8) {
        for mut file in [binary(&triangles), text(&triangles).into_bytes()] {
            let cut = read(&file[..position.index(file.len())]);
            prop_assert!(cut.map_or(true, |found| found.len() == triangles.len()));
            *position.get_mut(&mut file) = byte;
            prop_assert!(read(&file).unwrap_or_default().as_flattened().as_flattened().iter().all(|x| x.is_finite()));
        }
    }
}

#[test]
fn each_fault_is_named() {
    let one = [[[0.5; 3]; 3]];
    assert_refused(read(&binary(&one)[..100]), &["takes 134 bytes, but it has 100"]);
    assert_refused(read(binary(&[[[f32::NAN; 3]; 3]])), &["triangle 1"]);
    assert_refused(read(text(&one).replace("0.5", "0,5")), &["line 4", "decimal point", "\"0,5\""]);
    assert_refused(read("v 0 0 0\n"), &["line 1: expected \"solid\""]);
    assert_refused(read(""), &["no triangles"]);
}
