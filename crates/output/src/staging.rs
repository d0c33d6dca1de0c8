//! Replacing the results in a folder as one transaction.
//!
//! 1. Every rank writes its VTK pieces into a new folder, which no index refers to yet. The folder is named after
//!    the run's *generation*, a random number that identifies the run.
//! 2. Rank 0 writes the index, the samples and the summary under temporary names.
//! 3. Rank 0 writes a *journal* that lists those files. This is the commit point. A run that is killed before it
//!    has not changed the old results, and nothing after it needs more disk space.
//! 4. Rank 0 renames the files into place, and removes the journal and the files of earlier runs.
//!
//! A run that is killed between two renames leaves no partly written file. The next `run` or `plot` in that
//! folder finds the journal and completes step 4.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::csv::{self, Sample};
use crate::error::OutputError;
use crate::files::{
    self, discard, is_plain_file, parse_token, sync_folder, temporary_path, write_atomically, write_new,
};
use crate::layout::{MapName, PieceKind, PieceName, ResultFile, piece_folder, remove_stale_files};
use crate::picture::Picture;
use crate::stop_marker;
use crate::vtk::index::{PieceGroup, index_text, map_index_text};
use crate::vtk::materials::grid::MaterialGrid;
use crate::vtk::piece::{BlockPiece, MortarPiece};
use crate::vtk::write::{Durability, check_complete};

const JOURNAL: &str = ".riverbed-journal";

/// What rank 0 publishes once every rank has written its pieces.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// For each block in order, its name and the ranks that wrote a piece of it.
    pub blocks: Vec<(String, Vec<usize>)>,
    /// The same for each interface.
    pub interfaces: Vec<(String, Vec<usize>)>,
    /// The blocks whose material maps were written, as indices into `blocks`.
    pub material_maps: Vec<usize>,
    /// Whether the fields were written as VTK pieces. If not, the lists above are ignored and no
    /// index is written.
    pub fields: bool,
    /// The contents of `summary.json`. It must be an object with the key `converged`, by which later runs
    /// recognise the file as Riverbed's.
    pub summary: serde_json::Value,
    /// Point probes and line samples.
    pub samples: Vec<Sample>,
}

/// The transaction that writes one run's results into a folder.
#[derive(Clone, Debug)]
pub struct Staging {
    dir: PathBuf,
    generation: u64,
}

impl Staging {
    /// On rank 0, before solving: creates the folder, cleans up after killed runs, and checks that it is
    /// writable.
    pub fn begin(dir: &Path) -> Result<Self, OutputError> {
        if dir.exists() && !dir.is_dir() {
            return Err(OutputError::writing(dir)(io::Error::other(
                "it is a file, and results need a folder",
            )));
        }
        fs::create_dir_all(dir).map_err(OutputError::writing(dir))?;
        for path in ResultFile::PUBLISHED.map(|file| file.path(dir)) {
            if path.is_dir() {
                return Err(OutputError::writing(&path)(io::Error::other("a folder has that name")));
            }
        }
        finish_commit(dir)?;
        remove_stale_files(dir, |_| true);
        stop_marker::remove(dir);

        let staging = Self::join(dir, files::fresh_token());
        // A full disk still accepts an empty file, so the test file has some contents.
        let trial = temporary_path(&dir.join("trial"), staging.generation);
        let outcome = write_new(&trial, &[b'\n'; 4096]);
        discard(&trial);
        outcome.map_err(OutputError::writing(dir))?;
        Ok(staging)
    }

    /// On the other ranks: joins the transaction that rank 0 began, given its [`Self::generation`].
    pub fn join(dir: &Path, generation: u64) -> Self {
        Self { dir: dir.to_owned(), generation }
    }

    /// The random number that distinguishes this run's files from those of every other run.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// Writes this rank's part of a block. `block` is an index into [`Contents::blocks`].
    pub fn write_block(&self, block: usize, rank: usize, piece: &BlockPiece) -> Result<(), OutputError> {
        let path = self.prepare(PieceName { kind: PieceKind::Block, number: block, rank })?;
        piece.write(&path, rank, self.durability())
    }

    /// Writes this rank's part of an interface. `interface` is an index into [`Contents::interfaces`].
    pub fn write_mortar(
        &self,
        interface: usize,
        rank: usize,
        piece: &MortarPiece,
    ) -> Result<(), OutputError> {
        let path = self.prepare(PieceName { kind: PieceKind::Interface, number: interface, rank })?;
        piece.write(&path, rank, self.durability())
    }

    /// On one rank: writes the material of every cell of a block, which must then be listed in
    /// [`Contents::material_maps`].
    ///
    /// `fill_row([j, k], row)` sets the row of cells along x that has these indices along y and z. Each entry
    /// is a position in `grid.materials`, or [`CUT_OUT`](crate::CUT_OUT). A row may be asked for twice.
    pub fn write_materials(
        &self,
        block: usize,
        grid: &MaterialGrid,
        fill_row: impl FnMut([usize; 2], &mut [u16]),
    ) -> Result<(), OutputError> {
        grid.write(&self.prepare(MapName { block })?, fill_row, self.durability())
    }

    /// On rank 0, after every rank has written its pieces: replaces the earlier results and removes their
    /// pictures.
    ///
    /// If the new files cannot all be written, they are removed and the earlier results are kept.
    pub fn commit(&self, contents: &Contents) -> Result<(), OutputError> {
        self.stage(contents).inspect_err(|_| self.abandon())?;
        finish_commit(&self.dir)?;
        remove_stale_files(&self.dir, |_| true);
        Ok(())
    }

    /// On rank 0, after a failure: removes what this run wrote. Once the run is committed it does nothing.
    pub fn abandon(&self) {
        if Journal::read(&self.dir).is_none_or(|journal| journal.generation != self.generation) {
            remove_stale_files(&self.dir, |generation| generation == self.generation);
        }
    }

    fn folder(&self) -> PathBuf {
        self.dir.join(piece_folder(self.generation))
    }

    fn prepare(&self, name: impl ToString) -> Result<PathBuf, OutputError> {
        let folder = self.folder();
        fs::create_dir_all(&folder).map_err(OutputError::writing(&folder))?;
        Ok(folder.join(name.to_string()))
    }

    /// Pieces are synced only if they replace earlier fields. The commit deletes those, so without a sync a
    /// power failure could lose both the old fields and the new ones.
    fn durability(&self) -> Durability {
        if ResultFile::Index.path(&self.dir).exists() { Durability::Synced } else { Durability::Cached }
    }

    /// Steps 2 and 3 of the transaction: writes the files under temporary names, and then the journal.
    fn stage(&self, contents: &Contents) -> Result<(), OutputError> {
        let maps = material_maps(contents);
        let map_index = || map_index_text(&piece_folder(self.generation), &maps);
        let texts = [
            (ResultFile::Index, contents.fields.then(|| self.index(contents, &maps)).transpose()?),
            (ResultFile::MapIndex, (contents.fields && !maps.is_empty()).then(map_index)),
            (ResultFile::Probes, csv::probes(&contents.samples)),
            (ResultFile::Lines, csv::lines(&contents.samples)),
            (ResultFile::Summary, Some(format!("{:#}\n", contents.summary))),
        ];
        let mut journal = Journal { generation: self.generation, files: Vec::new() };
        for (file, text) in texts {
            let Some(text) = text else { continue };
            let path = file.path(&self.dir);
            write_new(&temporary_path(&path, self.generation), text.as_bytes())
                .map_err(OutputError::writing(&path))?;
            journal.files.push(file);
        }
        journal.write(&self.dir)
    }

    /// The text of `solution.vtm`, after a check that each file that it lists was written completely.
    fn index(&self, contents: &Contents, maps: &[(&str, MapName)]) -> Result<String, OutputError> {
        let mut groups = Vec::new();
        for (kind, owners) in
            [(PieceKind::Block, &contents.blocks), (PieceKind::Interface, &contents.interfaces)]
        {
            for (number, (name, ranks)) in owners.iter().enumerate() {
                let pieces = ranks.iter().map(|&rank| PieceName { kind, number, rank }).collect();
                groups.push(PieceGroup { name, pieces });
            }
        }
        let folder = self.folder();
        let pieces = groups.iter().flat_map(|group| &group.pieces).map(PieceName::to_string);
        for name in pieces.chain(maps.iter().map(|(_, map)| map.to_string())) {
            let path = folder.join(name);
            check_complete(&path).map_err(OutputError::writing(&path))?;
        }
        sync_folder(&folder);
        Ok(index_text(&piece_folder(self.generation), &groups, maps))
    }
}

/// The name of each block with materials, and the file name of its map.
fn material_maps(contents: &Contents) -> Vec<(&str, MapName)> {
    let blocks =
        contents.blocks.iter().enumerate().filter(|(block, _)| contents.material_maps.contains(block));
    blocks.map(|(block, (name, _))| (name.as_str(), MapName { block })).collect()
}

/// The record of a committed run whose files are not all in place yet. Its file has a line with the
/// generation, and then a line with the name of each staged file.
struct Journal {
    generation: u64,
    files: Vec<ResultFile>,
}

impl Journal {
    fn write(&self, dir: &Path) -> Result<(), OutputError> {
        let names: String = self.files.iter().map(|file| file.name() + "\n").collect();
        write_atomically(dir.join(JOURNAL), format!("{:016x}\n{names}", self.generation))
    }

    fn read(dir: &Path) -> Option<Self> {
        let text = String::from_utf8(files::head(&dir.join(JOURNAL), 1024)?).ok()?;
        let generation = parse_token(text.lines().next()?)?;
        let is_listed = |file: &ResultFile| text.lines().any(|line| line == file.name());
        Some(Self { generation, files: ResultFile::PUBLISHED.into_iter().filter(is_listed).collect() })
    }
}

/// Step 4 of the transaction, if the folder has a journal. It is idempotent, so it may be interrupted and
/// repeated.
pub(crate) fn finish_commit(dir: &Path) -> Result<(), OutputError> {
    let Some(journal) = Journal::read(dir) else { return Ok(()) };
    for picture in Picture::all() {
        picture.remove(dir)?;
    }
    for file in ResultFile::PUBLISHED {
        let path = file.path(dir);
        let staged = temporary_path(&path, journal.generation);
        if !journal.files.contains(&file) {
            file.remove(dir)?;
        } else if is_plain_file(&staged) {
            file.move_user_file_aside(dir)?;
            fs::rename(&staged, &path).map_err(OutputError::writing(&path))?;
        }
    }
    sync_folder(dir);
    let path = dir.join(JOURNAL);
    fs::remove_file(&path).map_err(OutputError::writing(&path))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn write_run(dir: &Path, name: &str) -> (Staging, Contents) {
        let staging = Staging::begin(dir).unwrap();
        staging.write_block(0, 0, &BlockPiece::default()).unwrap();
        let blocks = vec![(name.to_owned(), vec![0])];
        let summary = json!({"converged": true, "run": name});
        (staging, Contents { blocks, fields: true, summary, ..Contents::default() })
    }

    #[test]
    fn the_next_run_finishes_a_commit_that_was_killed_between_renames() {
        for renamed in [&[][..], &[ResultFile::Index], &[ResultFile::Index, ResultFile::Summary]] {
            let folder = tempfile::tempdir().unwrap();
            let dir = folder.path();
            let (earlier, contents) = write_run(dir, "earlier");
            earlier.commit(&contents).unwrap();
            let (later, contents) = write_run(dir, "later");
            later.stage(&contents).unwrap();
            for path in renamed.iter().map(|file| file.path(dir)) {
                fs::rename(temporary_path(&path, later.generation), path).unwrap();
            }
            later.abandon();

            Staging::begin(dir).unwrap();
            for file in [ResultFile::Index, ResultFile::Summary] {
                assert!(fs::read_to_string(file.path(dir)).unwrap().contains("later"));
            }
            assert!(later.folder().join("block-0-rank-0.vtu").exists());
            assert_eq!(fs::read_dir(dir).unwrap().count(), 3);
        }
    }
}
