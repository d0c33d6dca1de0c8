//! A field's values in memory. A tile is read when a cell in it is first needed, and is then kept. So a rank holds
//! the tiles that its own cells and their neighbours meet, and reads none of them twice.

use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use riverbed_formats::window::{Window, indices, rows, window_cells};

use super::closed::ClosedCells;
use super::error::FieldError;
use super::tiling::{Address, Tiling};

/// Which values of the permeability fields a process checks when it reads a case, and which it holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FieldStorage {
    /// It checks and holds all values, and does not need the files again.
    #[default]
    InMemory,
    /// It holds small fields, and reads those parts of the others that it uses when it first does. It checks the
    /// form of every file, but only its share of a large field's values: all are valid if the case can be read with
    /// every `share` from 0 to `shares` − 1.
    OnDemand { share: usize, shares: usize },
}

/// Gives K alone, or Kxx, Kyy and in 3D Kzz, in a window of the file; each with i fastest. A closed cell has NaN in all.
pub type Reader = Arc<dyn Fn(&Window) -> Result<Vec<Vec<f64>>, FieldError> + Send + Sync + RefUnwindSafe>;

/// The values of a window, by the file's indices.
pub struct Store {
    pub tiling: Tiling,
    /// `None` if every cell is open.
    pub closed: Option<ClosedCells>,
    tiles: Vec<OnceLock<Tile>>,
    /// `None` if all tiles have been read.
    reader: Option<Reader>,
}

/// Kxx, Kyy and Kzz. Equal ones share their memory.
type Tile = [Option<Arc<[f64]>>; 3];

impl Store {
    /// Checks the values that `storage` asks for, and keeps them if it asks for that. If some cells `may_be_closed`, it
    /// checks all.
    pub fn new(
        tiling: Tiling,
        reader: Reader,
        storage: FieldStorage,
        may_be_closed: bool,
    ) -> Result<Self, FieldError> {
        let tiles = indices(&tiling.all_tiles()).map(|_| OnceLock::new()).collect();
        let mut closed = may_be_closed.then(|| ClosedCells::new(&tiling));
        let store = Self { tiling, closed: None, tiles, reader: None };
        let is_due = |&(number, _): &(usize, Window)| match storage {
            FieldStorage::OnDemand { share, shares } => may_be_closed || number % shares.max(1) == share,
            FieldStorage::InMemory => true,
        };
        let mut check = |batch: Window| {
            let cells = store.tiling.cells_of(&batch);
            let components = reader(&cells)?;
            closed.iter_mut().for_each(|closed| closed.record(&store.tiling, &cells, &components));
            if storage == FieldStorage::InMemory {
                store.keep(&batch, &components);
            }
            Ok(())
        };
        let batches = store.tiling.batches(store.tiling.all_tiles()).enumerate().filter(is_due);
        if let Some(error) =
            batches.filter_map(|(_, batch)| check(batch).err()).min_by_key(FieldError::precedence)
        {
            return Err(error);
        }
        let reader = (storage != FieldStorage::InMemory).then_some(reader);
        Ok(Self { closed: closed.filter(|closed| closed.count > 0), reader, ..store })
    }

    /// Makes the values of these cells available to [`value`](Self::value).
    pub fn load(&self, cells: &Window) -> Result<(), FieldError> {
        let Some(reader) = &self.reader else { return Ok(()) };
        let Some(missing) = self.missing(&self.tiling.tiles_of(cells)) else { return Ok(()) };
        let mut batches = self.tiling.batches(missing).filter_map(|batch| self.missing(&batch));
        batches.try_for_each(|batch| {
            reader(&self.tiling.cells_of(&batch)).map(|components| self.keep(&batch, &components))
        })
    }

    /// A diagonal entry of K in a cell that has been loaded. Kzz is 0 if the field has two components.
    pub fn value(&self, entry: usize, address: Address) -> f64 {
        let Some(tile) = self.tiles[address.tile].get() else { return f64::NAN };
        tile[entry].as_ref().map_or(0.0, |values| values[address.position])
    }

    /// The smallest box around those of these tiles that have not been read.
    fn missing(&self, tiles: &Window) -> Option<Window> {
        let missing = indices(tiles).filter(|&tile| self.tiles[self.tiling.number(tile)].get().is_none());
        missing.map(single).reduce(|one, other| {
            [0, 1, 2].map(|axis| one[axis].start.min(other[axis].start)..one[axis].end.max(other[axis].end))
        })
    }

    /// Keeps a box of tiles, from the components in its cells.
    fn keep(&self, batch: &Window, components: &[Vec<f64>]) {
        let cells = self.tiling.cells_of(batch);
        for tile in indices(batch) {
            self.tiles[self.tiling.number(tile)].get_or_init(|| self.cut(tile, components, &cells));
        }
    }

    /// Takes a tile from components that cover the window `whole`.
    fn cut(&self, tile: [usize; 3], components: &[Vec<f64>], whole: &Window) -> Tile {
        let (extent, cells) = (self.tiling.extent(&single(tile)), self.tiling.cells_of(&single(tile)));
        let (mut entries, mut values) = (Tile::default(), vec![0.0; window_cells(&extent)]);
        for (entry, component) in components.iter().enumerate() {
            for (to, from) in rows(&cells, &extent).zip(rows(&cells, whole)) {
                values[to].copy_from_slice(&component[from]);
            }
            let is_equal =
                |earlier: &&Arc<[f64]>| earlier.iter().zip(&values).all(|(a, b)| a.to_bits() == b.to_bits());
            let equal = entries.iter().flatten().find(is_equal).cloned();
            entries[entry] = equal.or_else(|| Some(values[..].into()));
        }
        if components.len() == 1 { std::array::from_fn(|_| entries[0].clone()) } else { entries }
    }
}

fn single(tile: [usize; 3]) -> Window {
    tile.map(|index| index..index + 1)
}
