//! Reading a material map back, in order to draw it.

use super::grid::{CUT_OUT, LINE_ARRAYS, MaterialGrid, MaterialKind};
use crate::vtk::arrays::Arrays;
use crate::vtk::error::VtkError;

/// The material of each cell of a block, as read back from a result folder.
#[derive(Clone, Debug, PartialEq)]
pub struct MaterialMap {
    grid: MaterialGrid,
    /// The array `material` as it is in the file, with x fastest.
    bytes: Vec<u8>,
}

impl MaterialMap {
    /// The grid lines and the list of materials.
    pub fn grid(&self) -> &MaterialGrid {
        &self.grid
    }

    /// The position in the list of the material of the cell with these indices along x, y and z. `None` if
    /// the cell is cut out or outside the grid.
    pub fn material(&self, [i, j, k]: [usize; 3]) -> Option<u16> {
        let [columns, rows, layers] = self.grid.counts();
        let is_inside = i < columns && j < rows && k < layers;
        is_inside.then(|| self.value(i + columns * (j + rows * k))).filter(|&material| material != CUT_OUT)
    }

    fn value(&self, cell: usize) -> u16 {
        match self.grid.width() {
            1 if self.bytes[cell] == u8::MAX => CUT_OUT,
            1 => u16::from(self.bytes[cell]),
            _ => u16::from_ne_bytes([self.bytes[2 * cell], self.bytes[2 * cell + 1]]),
        }
    }

    pub(crate) fn parse(file: &[u8]) -> Result<Self, VtkError> {
        Arrays::parse(file, |arrays| {
            let [x, y, z] = LINE_ARRAYS.map(|name| arrays.read(name));
            let grid = MaterialGrid { lines: [x?, y?, z?], materials: materials(arrays)? };
            grid.check()?;
            let bytes: Vec<u8> = arrays.read("material")?;
            if bytes.len() != grid.byte_count() {
                return Err(VtkError::MissingArray("material"));
            }
            let map = Self { grid, bytes };
            map.grid.check_cells((0..map.bytes.len() / map.grid.width()).map(|cell| map.value(cell)))?;
            Ok(map)
        })
    }
}

fn materials(arrays: &Arrays) -> Result<Vec<(String, MaterialKind)>, VtkError> {
    let (names, physics) = (strings(arrays, "material_names")?, strings(arrays, "material_physics")?);
    if names.len() != physics.len() {
        return Err(VtkError::MissingArray("material_names"));
    }
    let kind = |physics: String| MaterialKind::parse(&physics).ok_or(VtkError::Physics(physics));
    names.into_iter().zip(physics).map(|(name, physics)| Ok((name, kind(physics)?))).collect()
}

fn strings(arrays: &Arrays, name: &'static str) -> Result<Vec<String>, VtkError> {
    Ok(String::from_utf8_lossy(&arrays.read(name)?).split_terminator('\0').map(String::from).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::vtk::write::Durability;

    fn written_map() -> Vec<u8> {
        let grid = MaterialGrid {
            lines: [vec![0.0, 1.0, 2.0, 4.0], vec![0.0, 1.0, 2.0], vec![0.0]],
            materials: vec![("grain".into(), MaterialKind::Solid), ("pore".into(), MaterialKind::Stokes)],
        };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("map.vtr");
        grid.write(&path, |_, row| row.copy_from_slice(&[0, 1, CUT_OUT]), Durability::Cached).unwrap();
        std::fs::read(path).unwrap()
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..Config::default() })]

        #[test]
        fn a_damaged_map_is_refused_or_safe_to_index(place: Index, byte: u8, truncate: bool) {
            let mut bytes = written_map();
            *place.get_mut(&mut bytes) = byte;
            if truncate {
                bytes.truncate(place.index(bytes.len()));
            }
            if let Ok(map) = MaterialMap::parse(&bytes) {
                let materials = (0..20).filter_map(|cell| map.material([cell % 5, cell / 5, 0]));
                prop_assert!(materials.map(usize::from).all(|material| material < map.grid.materials.len()));
            }
        }
    }
}
