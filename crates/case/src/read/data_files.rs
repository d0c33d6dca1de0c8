//! The data files that a case names. Each is checked once, however many blocks share it.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use riverbed_formats::Retention;
use riverbed_formats::grdecl::{Deck, GrdeclError, KeywordFault};
use riverbed_formats::image::{Format, Image, Settings};
use riverbed_formats::npy::{self, Array, NpyError};
use riverbed_formats::number_grid::{Layout, NumberGridError};
use riverbed_formats::source::Source;
use riverbed_formats::spe10::{Spe10, Spe10Error};
use riverbed_formats::text::{DecodeError, Text};
use riverbed_formats::text_grid::{self, Request, TextGrid, TextGridError};
use xxhash_rust::xxh3::xxh3_128;

use crate::field_file::FieldFile;
use crate::files::{self, ReadError};
use crate::image::{ImageFile, ScanError};
use crate::limits;
use crate::permeability::FieldStorage;
use crate::permeability::field::Field;
use crate::surface::{Surface, SurfaceError};

/// The most permeability files that stay open.
const OPEN_FILES: usize = 64;

pub const PATHS_ARE_RELATIVE: &str = "Paths are relative to the case file";
const HOW_TO_GET_SPE10: &str = "Riverbed does not ship the SPE10 data. Download model 2 (data set 2) from \
    SPE's Comparative Solution Project, https://www.spe.org/web/csp/datasets/set02.htm, and unpack its \
    spe_perm.dat to that path, or point \"file\" to your copy";

/// Why a data file cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum DataFileError {
    #[error("there is no file {}. {advice}", .path.display())]
    Missing { path: PathBuf, advice: &'static str },
    #[error("cannot read {}: {error}", .path.display())]
    Unreadable { path: PathBuf, error: ReadError },
    #[error("{}: {error}{}", .path.display(), .error.advice())]
    Malformed { path: PathBuf, error: FormatError },
    #[error(transparent)]
    Image(#[from] ScanError),
    #[error("the case's STL files have more than the limit of {} MiB together", limits::SURFACE_BYTES >> 20)]
    SurfacesTooLarge,
}

/// The error of any format's reader.
#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error(transparent)]
    TextGrid(#[from] TextGridError),
    #[error(transparent)]
    Grdecl(#[from] GrdeclError),
    #[error(transparent)]
    Npy(#[from] NpyError),
    #[error(transparent)]
    Spe10(#[from] Spe10Error),
    #[error(transparent)]
    Surface(#[from] SurfaceError),
}

impl FormatError {
    /// The keys of the case that would mend it, to follow the message.
    fn advice(&self) -> &'static str {
        match self {
            Self::TextGrid(error) => text_advice(error),
            Self::Grdecl(GrdeclError::Keyword { fault: KeywordFault::UnknownShape, .. }) => {
                "; give the field a \"shape\": [nx, ny, nz]"
            }
            _ => "",
        }
    }
}

fn text_advice(error: &TextGridError) -> &'static str {
    match error {
        TextGridError::Numbers(NumberGridError::AmbiguousCommas(..)) => {
            "; name the decimal mark with \"decimal\": \",\" or \"decimal\": \".\""
        }
        TextGridError::Numbers(NumberGridError::Count(count)) if count.found > count.expected => {
            "; check \"shape\", pass over a header of numbers with \"skip\", or choose \"columns\""
        }
        TextGridError::UnknownShape => "; the key \"shape\" is missing, so give the file's [columns, rows]",
        TextGridError::OtherShape { .. } => "; remove \"shape\", and choose a part with \"window\"",
        TextGridError::MaybeTransposed(_) => {
            ". Swap the shape; or set \"transpose\": true if each row runs along y, or false if the lines are merely wrapped"
        }
        TextGridError::SeveralVariables(_) => "; choose K with \"columns\"",
        TextGridError::SeveralRealisations(_) => "; check \"shape\", or choose a \"realisation\"",
        TextGridError::ExternalArray { .. } => {
            "; name the text file that holds them, and give any factor as \"scale\""
        }
        _ => "",
    }
}

/// A parsed file. Failures are shared too, so that a faulty file is not read again for every block.
pub type Shared<T> = Result<Arc<T>, Arc<DataFileError>>;

/// The files read so far, by name and by the settings that they were read with.
#[derive(Default)]
pub struct DataFiles {
    pub folder: Folder,
    pub storage: FieldStorage,
    texts: HashMap<(String, Layout), Shared<Text>>,
    text_grids: HashMap<(String, Request), Shared<TextGrid>>,
    pub decks: HashMap<(String, Option<[usize; 3]>), Shared<Deck>>,
    arrays: HashMap<String, Shared<Array>>,
    spe10: HashMap<String, Shared<Spe10>>,
    surfaces: HashMap<String, Shared<Surface>>,
    /// The bytes of their files.
    surface_bytes: u64,
    /// Finished fields by their JSON; `None` for one whose mistakes have been reported.
    pub fields: HashMap<String, Option<Arc<Field>>>,
    /// The cells of those fields.
    pub field_cells: usize,
    /// See [`Self::mark_altered_field`].
    pub has_altered_field: bool,
}

impl DataFiles {
    pub fn new(base_dir: &Path, storage: FieldStorage) -> Self {
        Self { folder: Folder { path: base_dir.into(), ..Folder::default() }, storage, ..Self::default() }
    }

    /// The hashes of the files' contents, in the order of reading. The fingerprint depends on that order.
    pub fn hashes(&self) -> &[u128] {
        &self.folder.hashes
    }

    /// The path of a mesh file, which is hashed here and parsed later.
    pub fn mesh(&mut self, name: &str) -> Result<PathBuf, DataFileError> {
        let path = self.folder.locate(name);
        let hash = files::require_regular(&path).and_then(|()| files::hash(&path, limits::MESH_BYTES));
        self.folder.hashes.push(hash.map_err(|error| cannot_read(&path, error, PATHS_ARE_RELATIVE))?);
        Ok(path)
    }

    pub fn text(&mut self, name: &str, request: &Request) -> Shared<Text> {
        // A file enters the fingerprint once for each layout.
        cached(&mut self.texts, (name.into(), request.layout()), || {
            self.folder.parse(name, PATHS_ARE_RELATIVE, |file| Ok(Text::open(file)?))
        })
    }

    pub fn text_grid(&mut self, name: &str, request: &Request) -> Shared<TextGrid> {
        let text = self.text(name, request)?;
        let retention = self.retention();
        cached(&mut self.text_grids, (name.into(), request.clone()), || {
            let malformed = |error: TextGridError| DataFileError::Malformed {
                path: self.folder.locate(name),
                error: error.into(),
            };
            text_grid::read(text, request, retention).map_err(malformed)
        })
    }

    /// Records that a field is not just its file's numbers on equal cells, as version 0.1 took every field to be.
    pub fn mark_altered_field(&mut self) {
        self.has_altered_field = true;
    }

    pub fn array(&mut self, name: &str) -> Shared<Array> {
        cached(&mut self.arrays, name.into(), || {
            self.folder.parse(name, PATHS_ARE_RELATIVE, |file| Ok(npy::read(file)?))
        })
    }

    pub fn spe10(&mut self, name: &str) -> Shared<Spe10> {
        let retention = self.retention();
        cached(&mut self.spe10, name.into(), || {
            self.folder.parse(name, HOW_TO_GET_SPE10, |file| Ok(Spe10::read(file, retention)?))
        })
    }

    /// Reads the header of an image, and gives its format. The values are hashed here and read later.
    pub fn image(
        &mut self,
        name: &str,
        format: Option<Format>,
        settings: &Settings,
    ) -> Result<(ImageFile, Format), DataFileError> {
        let mut path = self.folder.locate(name);
        let file = files::open_regular(&path, limits::IMAGE_BYTES);
        let mut file = BufReader::new(file.map_err(|error| cannot_read(&path, error, PATHS_ARE_RELATIVE))?);
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let settings = Settings { is_gzipped: extension.eq_ignore_ascii_case("gz"), ..settings.clone() };
        let malformed = |error| ScanError::Malformed { path: path.clone(), error };
        let format = format.map_or_else(|| Format::detect(&mut file, &extension), Ok).map_err(malformed)?;
        let image = Image::open(&mut file, format, &settings).map_err(malformed)?;
        self.folder.hash_image(&path, PATHS_ARE_RELATIVE)?;
        if let Some(data_file) = &image.header.data_file {
            path = locate(path.parent().unwrap_or(&path), data_file);
            self.folder.hash_image(&path, "The header's ElementDataFile names it")?;
        }
        Ok((ImageFile { path, image }, format))
    }

    pub fn surface(&mut self, name: &str) -> Shared<Surface> {
        cached(&mut self.surfaces, name.into(), || {
            let path = self.folder.locate(name);
            let unreadable = |error| cannot_read(&path, error, PATHS_ARE_RELATIVE);
            files::require_regular(&path).map_err(unreadable)?;
            self.surface_bytes += files::open(&path, limits::SURFACE_BYTES).map_err(unreadable)?.1;
            if self.surface_bytes > limits::SURFACE_BYTES {
                return Err(DataFileError::SurfacesTooLarge);
            }
            let bytes = files::read(&path, limits::SURFACE_BYTES).map_err(unreadable)?;
            self.folder.hashes.push(xxh3_128(&bytes));
            Surface::from_stl(&bytes).map_err(|error| DataFileError::Malformed { path, error: error.into() })
        })
    }

    pub fn retention(&self) -> Retention {
        if self.storage == FieldStorage::InMemory { Retention::Keep } else { Retention::Discard }
    }
}

pub fn cached<K: Eq + Hash, T>(
    cache: &mut HashMap<K, Shared<T>>,
    key: K,
    read: impl FnOnce() -> Result<T, DataFileError>,
) -> Shared<T> {
    cache.entry(key).or_insert_with(|| read().map(Arc::new).map_err(Arc::new)).clone()
}

/// The case file's folder, and the hashes of the files read from it.
#[derive(Default)]
pub struct Folder {
    path: PathBuf,
    hashes: Vec<u128>,
    /// The permeability files among them.
    field_files: usize,
    /// The image files among them.
    images: HashSet<PathBuf>,
}

impl Folder {
    pub fn locate(&self, name: &str) -> PathBuf {
        locate(&self.path, name)
    }

    /// Hashes a file of an image, unless that has been done.
    fn hash_image(&mut self, path: &Path, if_missing: &'static str) -> Result<(), DataFileError> {
        if !self.images.contains(path) {
            let hash = files::require_regular(path).and_then(|()| files::hash(path, limits::IMAGE_BYTES));
            self.hashes.push(hash.map_err(|error| cannot_read(path, error, if_missing))?);
            self.images.insert(path.into());
        }
        Ok(())
    }

    pub fn parse<T>(
        &mut self,
        name: &str,
        if_missing: &'static str,
        parse: impl FnOnce(Arc<dyn Source>) -> Result<T, FormatError>,
    ) -> Result<T, DataFileError> {
        let path = self.locate(name);
        parse(self.open(&path, if_missing)?).map_err(|error| DataFileError::Malformed { path, error })
    }

    /// Opens and hashes a permeability file.
    pub fn open(&mut self, path: &Path, if_missing: &'static str) -> Result<Arc<dyn Source>, DataFileError> {
        let file = FieldFile::open(path, self.field_files < OPEN_FILES);
        let file = file.map_err(|error| cannot_read(path, error, if_missing))?;
        self.field_files += 1;
        self.hashes.push(file.hash);
        Ok(Arc::new(file))
    }
}

/// Backslashes count as separators unless a file has them in its name, so cases written on Windows work.
fn locate(folder: &Path, name: &str) -> PathBuf {
    let path = folder.join(name);
    if name.contains('\\') && !path.exists() { folder.join(name.replace('\\', "/")) } else { path }
}

fn cannot_read(path: &Path, error: ReadError, if_missing: &'static str) -> DataFileError {
    match error {
        ReadError::Io(error) if error.kind() == io::ErrorKind::NotFound => {
            DataFileError::Missing { path: path.into(), advice: if_missing }
        }
        error => DataFileError::Unreadable { path: path.into(), error },
    }
}
