//! Material maps: what they hold, what they cost, and how they are replaced.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Values, listing, stage, stage_materials, unit_grid};
use riverbed_output::MaterialKind::{Brinkman, Darcy, Solid, Stokes};
use riverbed_output::{BlockPiece, CUT_OUT, MaterialGrid, Point, Staging, StoredBlock, StoredRun};
use tempfile::tempdir;

fn run(dir: &Path, grid: &MaterialGrid, material: impl Fn(Point) -> u16) -> StoredBlock {
    let (staging, contents) = stage_materials(dir, grid, material, |_| Values::default());
    staging.commit(&contents).unwrap();
    StoredRun::read(dir).unwrap().blocks.remove(0)
}

fn map_path(dir: &Path) -> PathBuf {
    dir.join(listing(dir).into_iter().find(|name| name.ends_with("/block-0-materials.vtr")).unwrap())
}

#[test]
fn the_map_has_every_cell_and_the_piece_only_those_with_flow() {
    let dir = tempdir().unwrap();
    let grid = unit_grid([5, 3, 2], &[("<é&\"\n", Solid), ("", Stokes), ("a", Darcy), ("b", Brinkman)]);
    let expected = |[i, j, k]: [usize; 3]| [0, 1, 2, 3, CUT_OUT][(i + 2 * j + 3 * k) % 5];
    let block = run(dir.path(), &grid, |at| expected(at.map(|coordinate| coordinate as usize)));
    let map = block.materials.unwrap();
    assert_eq!(map.grid(), &grid);
    let cells = || (0..30).map(|cell| [cell % 5, cell / 5 % 3, cell / 15]);
    assert!(cells().all(|cell| map.material(cell).unwrap_or(CUT_OUT) == expected(cell)));
    assert_eq!(map.material([5, 0, 0]), None);
    let with_flow: Vec<_> = cells().map(expected).filter(|material| (1..4).contains(material)).collect();
    assert_eq!(block.pieces[0].material, with_flow);
}

#[test]
fn a_cell_takes_one_byte_up_to_255_materials_and_one_more_if_any_is_cut_out() {
    for (count, corner, bytes) in [(255, 0, 1), (255, CUT_OUT, 2), (256, 0, 2), (256, CUT_OUT, 3)] {
        let dir = tempdir().unwrap();
        let grid = unit_grid([40; 3], &vec![("rock", Solid); usize::from(count)]);
        let block = run(dir.path(), &grid, |at| if at == [0.5; 3] { corner } else { count - 1 });
        assert!(block.pieces.is_empty());
        let map = block.materials.unwrap();
        assert_eq!(map.material([39; 3]), Some(count - 1));
        assert_eq!(map.material([0; 3]).unwrap_or(CUT_OUT), corner);
        assert_eq!(fs::metadata(map_path(dir.path())).unwrap().len() / 64_000, bytes);
    }
}

#[test]
fn a_run_without_materials_removes_the_maps_and_mentions_none() {
    let dir = tempdir().unwrap();
    run(dir.path(), &unit_grid([2, 2, 0], &[("rock", Solid)]), |_| 0);
    assert!(dir.path().join("materials.vtm").exists());
    let (staging, contents) = stage(dir.path(), &[("bed", vec![BlockPiece::default()])]);
    staging.commit(&contents).unwrap();
    for name in listing(dir.path()) {
        let bytes = fs::read(dir.path().join(&name)).unwrap_or_default();
        assert!(!(name + &String::from_utf8_lossy(&bytes)).to_lowercase().contains("material"));
    }
    assert_eq!(listing(dir.path()).len(), 5);
}

#[test]
fn an_unfinished_map_fails_the_commit_and_is_removed() {
    let dir = tempdir().unwrap();
    let grid = unit_grid([2, 2, 0], &[("rock", Solid)]);
    let (staging, contents) = stage_materials(dir.path(), &grid, |_| 0, |_| Values::default());
    fs::File::options().write(true).open(map_path(dir.path())).unwrap().set_len(500).unwrap();
    assert!(staging.commit(&contents).unwrap_err().to_string().contains("truncated after 500 bytes"));
    assert!(listing(dir.path()).is_empty());
}

#[test]
fn an_inconsistent_map_is_refused() {
    let dir = tempdir().unwrap();
    let staging = Staging::begin(dir.path()).unwrap();
    let refusal = |grid: &_| staging.write_materials(0, grid, |_, row| row.fill(1)).unwrap_err().to_string();
    let mut grid = unit_grid([2, 2, 0], &[("rock", Solid)]);
    assert!(refusal(&grid).ends_with("a cell has material 1, but there are only 1 materials"));
    grid.lines[1].reverse();
    assert!(refusal(&grid).contains("the grid lines along y"));
}
