//! INCLUDE and PATHS. Limits on the depth, the number and the repeated bytes keep the work in proportion to the size
//! of the files.

use std::collections::HashMap;
use std::sync::Arc;

use crate::grdecl::data::File;
use crate::grdecl::error::KeywordFault;
use crate::grdecl::tokens::Tokens;
use crate::limits::{INCLUDE_DEPTH, INCLUDES, PATH_BYTES, REINCLUDED_BYTES};
use crate::source::Source;
use crate::text::Text;
use crate::wording;

/// Opens the file that an INCLUDE names, or says why it cannot. The path has `/` between its parts, and is relative to
/// the folder of the main file unless it is absolute. All paths of one file, the main one too, give the same `Arc`.
pub type Opener<'a> = dyn FnMut(&str) -> Result<Arc<dyn Source>, String> + 'a;

pub struct Includes<'a, 'opener> {
    open: &'a mut Opener<'opener>,
    aliases: HashMap<String, String>,
    /// Each file that has been opened.
    files: Vec<(Arc<dyn Source>, Arc<File>)>,
    /// Those that are being read, the main one first.
    stack: Vec<Arc<File>>,
    count: usize,
    repeated_bytes: usize,
}

impl<'a, 'opener> Includes<'a, 'opener> {
    pub fn new(open: &'a mut Opener<'opener>) -> Self {
        Self {
            open,
            aliases: HashMap::new(),
            files: Vec::new(),
            stack: Vec::new(),
            count: 0,
            repeated_bytes: 0,
        }
    }

    /// Records of an alias and its path, up to an empty one. The first record for an alias holds.
    pub fn read_aliases(&mut self, tokens: &mut Tokens) -> Result<(), KeywordFault> {
        loop {
            match &tokens.paths()?[..] {
                [] => return Ok(()),
                [alias, path] => self.aliases.entry(alias.clone()).or_insert_with(|| path.clone()),
                _ => return Err(KeywordFault::MissingItem { item: 2 }),
            };
        }
    }

    /// Starts on a file that is opened for the first time.
    pub fn enter_new(&mut self, source: Arc<dyn Source>, file: File) -> Arc<File> {
        let file = Arc::new(file);
        self.files.push((source, file.clone()));
        self.stack.push(file.clone());
        file
    }

    /// Reads the record of an INCLUDE, and starts on its file.
    pub fn enter(&mut self, tokens: &mut Tokens) -> Result<Arc<File>, KeywordFault> {
        let path = match &tokens.paths()?[..] {
            [path] if (1..=PATH_BYTES).contains(&path.len()) => self.expand(path)?,
            _ => return Err(KeywordFault::MalformedPath),
        };
        self.count += 1;
        if self.count > INCLUDES {
            return Err(KeywordFault::TooManyIncludes);
        }
        if self.stack.len() > INCLUDE_DEPTH {
            return Err(KeywordFault::DeepInclude);
        }
        let source = (self.open)(&path).map_err(|cause| KeywordFault::CannotInclude { cause })?;
        let Some((_, file)) = self.files.iter().find(|(known, _)| Arc::ptr_eq(known, &source)) else {
            let text = Text::open(source.clone());
            let text =
                text.map_err(|error| KeywordFault::CannotInclude { cause: format!("{path}: {error}") })?;
            return Ok(self.enter_new(source, File { name: Some(path.into()), text }));
        };
        if self.stack.iter().any(|open| Arc::ptr_eq(open, file)) {
            return Err(KeywordFault::IncludeLoop { file: wording::quoted(&path) });
        }
        self.repeated_bytes += file.text.length();
        if self.repeated_bytes > REINCLUDED_BYTES {
            return Err(KeywordFault::TooMuchReincluded);
        }
        self.stack.push(file.clone());
        Ok(file.clone())
    }

    pub fn leave(&mut self) {
        self.stack.pop();
    }

    /// Replaces the first `$ALIAS`, and backslashes.
    fn expand(&self, path: &str) -> Result<String, KeywordFault> {
        let Some((before, rest)) = path.split_once('$') else { return Ok(path.replace('\\', "/")) };
        let after =
            rest.trim_start_matches(|mark: char| mark.is_ascii_alphanumeric() || matches!(mark, '-' | '_'));
        let alias = &rest[..rest.len() - after.len()];
        match self.aliases.get(alias) {
            Some(folder) if folder.len() <= PATH_BYTES => {
                Ok([before, folder, after].concat().replace('\\', "/"))
            }
            Some(_) => Err(KeywordFault::MalformedPath),
            None => {
                let cause = format!("PATHS does not define the alias {}", wording::quoted(alias));
                Err(KeywordFault::CannotInclude { cause })
            }
        }
    }
}
