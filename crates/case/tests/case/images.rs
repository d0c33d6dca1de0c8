//! Materials from images: orientation, grids, messages, and generated spheres.

use std::path::Path;

use proptest::prelude::*;
use riverbed_case::{Case, CaseErrors, Changes};
use serde_json::{Value, json};

use crate::support::{
    assert_close, assert_refused, changes, lines, load_with, outside_file, painted, seeded,
};

/// A solid block whose material n has the label n, for n = 1, 2.
fn rock(image: Value) -> Value {
    let materials = json!([
        { "name": "pore", "physics": "stokes", "labels": [1] },
        { "name": "clay", "physics": "darcy", "range": [1.5, 2], "permeability": 1 }
    ]);
    json!({ "viscosity": 1, "blocks": [{ "name": "rock", "physics": "solid", "image": image, "materials": materials }] })
}

/// [`rock`] with the 3 × 2 image `[[0, 1, 2], [1, 1, 0]]`, after assignments to its block.
fn small(refine: u32, set: &[&str]) -> Result<Case, CaseErrors> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a"), [0, 1, 2, 1, 1, 0]).unwrap();
    let set = Vec::from_iter(set.iter().map(|assignment| format!("blocks.rock.{assignment}")));
    let document = rock(json!({ "file": "a", "shape": [3, 2], "voxel": 0.5 }));
    let case = Case::from_value(document, folder.path(), &Changes { refine, set })?;
    let again = Case::from_value(case.resolved.clone(), folder.path(), &changes(0, &[])).unwrap();
    assert_eq!(
        (lines(&again, 0), painted(&again), again.fingerprint),
        (lines(&case, 0), painted(&case), case.fingerprint)
    );
    Ok(case)
}

fn npy(shape: [usize; 3], is_fortran: bool, data: &[u8]) -> Vec<u8> {
    let ([a, b, c], order) = (shape, if is_fortran { "True" } else { "False" });
    let header = format!("{{'descr': '|u1', 'fortran_order': {order}, 'shape': ({a}, {b}, {c}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn cells([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nx * ny * nz).map(move |cell| [cell % nx, cell / nx % ny, cell / (nx * ny)])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

    #[test]
    fn transpose_window_and_flip_apply_in_that_order(
        values in prop::collection::vec(0..3_u8, 120), low in [0..2_usize, 0..2, 0..2], flip: [bool; 3], transpose: bool
    ) {
        let (shape, high) = ([6, 5, 4], [5, 5, 3]);
        let value = |[i, j, k]: [usize; 3]| values[i + 6 * (j + 5 * k)];
        let z_fastest = Vec::from_iter(cells([4, 5, 6]).map(|[k, j, i]| value([i, j, k])));
        let (axes, stored, other) = if transpose { (shape, &z_fastest, &values) } else { ([4, 5, 6], &values, &z_fastest) };
        let (c_order, fortran) = (npy(axes, false, stored), npy(axes, true, other));
        let slices = ["0", "1", "2", "3", "4", "5"];
        let mut files = vec![("a.raw", &stored[..]), ("c", &c_order), ("f", &fortran)];
        files.extend(slices.into_iter().zip(stored.chunks(120 / axes[0])));

        let index = |axis: usize, n: usize| if flip[axis] { high[axis] - 1 - n } else { low[axis] + n };
        let window = cells([0, 1, 2].map(|axis| high[axis] - low[axis]));
        let expected = Vec::from_iter(window.map(|cell| u16::from(value([0, 1, 2].map(|axis| index(axis, cell[axis]))))));
        let flipped = Vec::from_iter((0..3).filter(|&axis| flip[axis]).map(|axis| ["x", "y", "z"][axis]));
        let window = [0, 1, 2].map(|axis| [low[axis], high[axis]]);
        for file in [json!("a.raw"), json!("c"), json!("f"), json!(slices[..axes[0]])] {
            let image = json!({ "file": file, "shape": shape, "voxel": 1, "transpose": transpose, "window": window, "flip": flipped });
            prop_assert_eq!(&painted(&load_with(&files, rock(image)).unwrap()), &expected);
        }
    }
}

#[test]
fn voxels_give_the_grid_and_refinement_divides_them() {
    let case = small(0, &[]).unwrap();
    assert_eq!(
        (case.dimension, lines(&case, 0)),
        (Some(2), [&[0.0, 0.5, 1.0, 1.5][..], &[0.0, 0.5, 1.0], &[0.0, 1.0]])
    );
    assert_eq!(case.blocks[0].image_labels, [(0.0, 2.0 / 6.0), (1.0, 0.5), (2.0, 1.0 / 6.0)]);
    assert_eq!(
        painted(&small(1, &[]).unwrap()),
        [[0, 0, 1, 1, 2, 2].repeat(2), [1, 1, 1, 1, 0, 0].repeat(2)].concat()
    );
    assert_eq!(lines(&small(1, &["refinements=2-1"]).unwrap(), 0)[0].len(), 13);
    let thick = small(0, &["image.voxel=[1,2,3]"]).unwrap();
    assert_eq!((thick.dimension, lines(&thick, 0)[2]), (Some(3), &[0.0, 3.0][..]));
    assert_eq!(
        painted(&small(0, &["image.shape=[2,3]", "image.transpose=true"]).unwrap()),
        [0, 1, 1, 1, 2, 0]
    );
    let slice = ["image.shape=[3,1,2]", "image.voxel=[1,1]", "image.window=[[0,3],[0,1],[1,2]]"];
    assert_eq!(painted(&small(0, &slice).unwrap()), [1, 1, 0]);
}

#[test]
fn a_box_stretches_the_image_and_other_rules_mix_with_labels() {
    let stretched = ["image.voxel=null", "box=[[1,1],[7,2]]"];
    assert_close(lines(&small(0, &stretched).unwrap(), 0)[0], &[1.0, 3.0, 5.0, 7.0]);
    // The centres lie at 3/4 and 9/4 voxels along x, and on the face between the rows.
    assert_eq!(painted(&small(0, &[stretched[0], stretched[1], "cells=[2,1]"]).unwrap()), [1, 0]);
    assert_eq!(
        painted(&small(0, &["materials.pore.labels=null", "materials.pore.where=y<0.5"]).unwrap()),
        [1, 1, 2, 0, 0, 0]
    );
    assert_eq!(painted(&small(0, &["materials.clay.range=[1,2]"]).unwrap()), [0, 2, 2, 2, 2, 0]);
}

#[test]
fn no_label_is_guessed() {
    let listed = "the image has the labels 0 (33.33%), 1 (50.00%), 2 (16.67%)";
    assert_refused(small(0, &["materials=null"]), &["blocks.rock.image: no material selects", listed]);
    let absent = ["materials.pore.labels=[255]", "materials.clay=null"];
    assert_refused(small(0, &absent), &["pore.labels: no voxel has the label 255", listed]);
    assert_eq!(
        small(0, &absent[..1]).unwrap().warnings,
        [format!("case: blocks.rock.materials.pore.labels: no voxel has the label 255; {listed}")]
    );

    let grey = Vec::from_iter(100..200);
    let result = load_with(&[("a", &grey)], rock(json!({ "file": "a", "shape": [10, 10], "voxel": 1 })));
    assert_refused(result, &["from 100 to 199", "10, 25, 50, 75, 90 are about 110, 125, 150, 175, 190"]);
}

#[test]
fn each_fault_of_an_image_is_named() {
    for (assignment, message) in [
        ("image.shape=[3,3]", "take 9 bytes, but the file has 6 bytes"),
        ("image.shape=null", "Give it a \"shape\""),
        ("image.voxel=null", "size of a \"voxel\""),
        ("image.voxel=1e308", "too thin"),
        ("image.file=b", "there is no file"),
        ("image.file=.", "not a regular file"),
        ("image.array=a", "only the format \"npz\""),
        ("image.seed=1", "only the format \"spheres\""),
        ("image.format=tiff", "not a TIFF file"),
        ("image.window=[[0,4],[0,1]]", "to <= 3"),
        ("cells=[3,2]", "takes the place of this"),
        ("refinements=20", "the limit per axis"),
        ("materials.pore.where=1", "found \"where\" and \"labels\""),
        ("materials.clay.range=[2,1]", "the least and the greatest"),
        ("image=null", "and it has none"),
    ] {
        assert_refused(small(0, &[assignment]), &[message]);
    }
    assert_refused(small(0, &["image.shape=[3,1,2]", "image.voxel=[1,1]"]), &["but the case is 2D"]);
    let image = json!({ "file": "a", "shape": [1, 1], "voxel": 1, "type": "float32", "byte_order": "big" });
    assert_refused(load_with(&[("a", &f32::NAN.to_be_bytes())], rock(image)), &["[0, 0, 0]", "is NaN"]);
}

#[test]
fn a_meta_image_names_its_data_which_enter_the_fingerprint() {
    let header = b"NDims = 2\nDimSize = 2 1\nElementSpacing = 0.4 0.4\nElementType = MET_UCHAR\nElementDataFile = my data\n";
    let load = |data: &[u8], voxel: Value| {
        load_with(&[("a.mhd", header), ("my data", data)], rock(json!({ "file": "a.mhd", "voxel": voxel })))
    };
    let [one, other] = [[1, 2], [2, 1]].map(|data| load(&data, json!(1)).unwrap());
    assert!(painted(&one) == [1, 2] && one.fingerprint != other.fingerprint);
    assert_refused(load(&[1, 2], Value::Null), &["a spacing of 0.4 0.4, but no unit"]);
}

#[test]
fn spheres_cover_their_fraction_up_to_the_periodic_ends() {
    let spheres = |shape: &[usize], window: Value| {
        let image = json!({ "format": "spheres", "shape": shape, "voxel": 1, "seed": 3, "radius": [2, 3], "fraction": 0.3, "window": window });
        load_with(&[], rock(image))
    };
    for shape in [&[400, 400][..], &[80, 80, 80]] {
        assert!((spheres(shape, Value::Null).unwrap().blocks[0].image_labels[1].1 - 0.3).abs() < 0.01);
    }
    // The two ends agree about as often as neighbouring rows do. Independent rows would in 58% of their voxels.
    let all = painted(&spheres(&[4000, 8], Value::Null).unwrap());
    assert!((0..4000).filter(|&i| all[i] == all[7 * 4000 + i]).count() > 3200);
    assert_eq!(painted(&spheres(&[4000, 8], json!([[10, 90], [5, 6]])).unwrap()), all[20_010..20_090]);
    assert_refused(spheres(&[5, 50], Value::Null), &["from 0.5 to 2.5"]);
    assert_refused(spheres(&[2000, 2000, 2000], Value::Null), &["the limit is 2000000"]);
}

#[test]
fn published_images_have_their_known_shares() {
    let berea = [(0.0, 0.80128), (1.0, 0.19872)];
    let electrode = [(0.0, 0.44992), (85.0, 0.40047), (170.0, 0.14962)];
    for (file, side, expected) in
        [("images/berea.npz", 200, &berea[..]), ("images/electrode.tiff", 256, &electrode)]
    {
        let Some(path) = outside_file(file) else { return };
        let mut document = rock(json!({ "file": path, "voxel": 1e-6 }));
        document["blocks"][0]["materials"][0]["labels"] = json!([0]);
        let block = Case::from_value(document, Path::new(""), &Changes::default()).unwrap().blocks.remove(0);
        assert_eq!(
            (block.material_map.unwrap().counts(), block.image_labels.len()),
            ([side; 3], expected.len())
        );
        for (found, expected) in block.image_labels.iter().zip(expected) {
            assert!(found.0 == expected.0 && (found.1 - expected.1).abs() < 6e-6, "{found:?} in {file}");
        }
    }
}
