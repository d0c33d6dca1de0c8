//! The files that a case names. Each is read once, however many blocks share it.

use std::collections::HashMap;
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use crate::permeability::field::Field;
use crate::permeability::formats::grdecl::{self, Deck};
use crate::permeability::formats::npy::{self, Array};
use crate::permeability::formats::spe10::{self, Spe10};
use crate::permeability::formats::table::{self, Layout, Table};
use crate::{files, limits, text};

/// Failures are kept too, so that a faulty file is not read again for every block.
type Cache<Key, T> = HashMap<Key, Result<Rc<T>, String>>;

pub struct Sources {
    folder: Folder,
    tables: Cache<(String, Layout), Table>,
    decks: Cache<(String, Option<[usize; 3]>), Deck>,
    arrays: Cache<String, Array>,
    spe10: Cache<String, Spe10>,
    /// Finished fields by their JSON; `None` for one whose mistakes have been reported.
    pub fields: HashMap<String, Option<Arc<Field>>>,
    /// The cells of those fields.
    pub field_cells: usize,
}

impl Sources {
    pub fn new(base_dir: &Path) -> Self {
        Self {
            folder: Folder { path: base_dir.into(), hashes: Vec::new() },
            tables: HashMap::new(),
            decks: HashMap::new(),
            arrays: HashMap::new(),
            spe10: HashMap::new(),
            fields: HashMap::new(),
            field_cells: 0,
        }
    }

    /// Of the files read so far.
    pub fn hashes(&self) -> &[u128] {
        &self.folder.hashes
    }

    /// The path of a mesh file that can be read.
    pub fn mesh(&mut self, name: &str) -> Result<PathBuf, String> {
        let path = self.folder.locate(name);
        let hash = files::require_regular(&path).and_then(|()| files::hash(&path, limits::MESH_BYTES));
        self.folder.hashes.push(hash.map_err(|error| cannot_read(&path, &error, RELATIVE))?);
        Ok(path)
    }

    pub fn table(&mut self, name: &str, layout: &Layout) -> Result<Rc<Table>, String> {
        cached(&mut self.tables, (name.into(), layout.clone()), || {
            self.folder.parse(name, RELATIVE, |bytes| table::read(&text::decode(&bytes)?, layout))
        })
    }

    pub fn deck(&mut self, name: &str, shape: Option<[usize; 3]>) -> Result<Rc<Deck>, String> {
        cached(&mut self.decks, (name.into(), shape), || {
            self.folder.parse(name, RELATIVE, |bytes| grdecl::read(&text::decode(&bytes)?, shape))
        })
    }

    pub fn array(&mut self, name: &str) -> Result<Rc<Array>, String> {
        cached(&mut self.arrays, name.into(), || self.folder.parse(name, RELATIVE, |bytes| npy::read(&bytes)))
    }

    pub fn spe10(&mut self, name: &str) -> Result<Rc<Spe10>, String> {
        cached(&mut self.spe10, name.into(), || self.folder.parse(name, spe10::HOW_TO_GET, Spe10::read))
    }
}

const RELATIVE: &str = "Paths are relative to the case file";

fn cached<Key: Eq + Hash, T>(
    cache: &mut Cache<Key, T>,
    key: Key,
    read: impl FnOnce() -> Result<T, String>,
) -> Result<Rc<T>, String> {
    cache.entry(key).or_insert_with(|| read().map(Rc::new)).clone()
}

/// The case file's folder.
struct Folder {
    path: PathBuf,
    hashes: Vec<u128>,
}

impl Folder {
    /// Takes a path written on Windows too.
    fn locate(&self, name: &str) -> PathBuf {
        let path = self.path.join(name);
        if name.contains('\\') && !path.exists() { self.path.join(name.replace('\\', "/")) } else { path }
    }

    fn parse<T>(
        &mut self,
        name: &str,
        if_missing: &str,
        parse: impl FnOnce(Vec<u8>) -> Result<T, String>,
    ) -> Result<T, String> {
        let path = self.locate(name);
        let bytes = files::require_regular(&path).and_then(|()| files::read(&path, limits::FIELD_BYTES));
        let bytes = bytes.map_err(|error| cannot_read(&path, &error, if_missing))?;
        self.hashes.push(xxh3_128(&bytes));
        parse(bytes).map_err(|reason| format!("{}: {reason}", path.display()))
    }
}

fn cannot_read(path: &Path, error: &io::Error, if_missing: &str) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => format!("there is no file {}. {if_missing}", path.display()),
        _ => format!("cannot read {}: {error}", path.display()),
    }
}
