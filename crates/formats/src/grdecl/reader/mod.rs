//! The pass through a deck's files, keyword by keyword.

mod edits;
mod finish;
mod includes;
mod layout;
mod lists;
mod settings;
mod state;

use std::sync::Arc;

use includes::Includes;
pub use includes::Opener;
use settings::Settings;
use state::{Input, State};

use super::arrays::Array;
use super::data::File;
use super::deck::Deck;
use super::error::{GrdeclError, KeywordFault};
use super::keywords::{KEYWORD_LENGTH, Keyword, Section};
use super::tokens::{Record, Tokens};
use crate::index::Retention;
use crate::source::Source;
use crate::text::Text;
use crate::window::checked_cell_count;

pub struct Reader<'a, 'opener> {
    state: State,
    settings: Settings,
    includes: Includes<'a, 'opener>,
    retention: Retention,
    /// Whether END has been read.
    has_ended: bool,
}

impl<'a, 'opener> Reader<'a, 'opener> {
    pub fn new(shape: Option<[usize; 3]>, retention: Retention, open: &'a mut Opener<'opener>) -> Self {
        let mut state = State::default();
        state.shape = shape;
        Self {
            state,
            settings: Settings::default(),
            includes: Includes::new(open),
            retention,
            has_ended: false,
        }
    }

    pub fn read_main_file(&mut self, source: Arc<dyn Source>) -> Result<(), GrdeclError> {
        let file = self.includes.enter_new(source.clone(), File { name: None, text: Text::open(source)? });
        let mut tokens = Tokens::new(&file.text);
        self.read_file(&file, &mut tokens)?;
        if tokens.is_skipping {
            let input = Input { keyword: "SKIP", file: &file, tokens: &mut tokens };
            self.state.warnings.add(&input, "there is no ENDSKIP, so the rest of the deck was skipped");
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Deck, GrdeclError> {
        finish::deck(self.state, &self.settings)
    }

    fn read_file(&mut self, file: &Arc<File>, tokens: &mut Tokens) -> Result<(), GrdeclError> {
        // An array with more values than bytes consists of repeats, which are quick to parse again.
        self.state.room += if self.retention == Retention::Keep { file.text.length() } else { 0 };
        let outcome = self.read_keywords(file, tokens);
        tokens.failure.map_or(outcome, |failure| Err(file.unreadable(failure).into()))
    }

    fn read_keywords(&mut self, file: &Arc<File>, tokens: &mut Tokens) -> Result<(), GrdeclError> {
        // The keyword before, if it was an array that has been read up to its `/`.
        let mut closed_array = None;
        while !self.has_ended
            && let Some(word) = tokens.first_word_of_line()
        {
            if !word.starts_with(char::is_alphabetic) {
                if let Some(keyword) = closed_array.take().filter(|_| layout::is_value(word)) {
                    self.state
                        .warnings
                        .add(&Input { keyword, file, tokens }, "values after its / are skipped");
                }
                continue;
            }
            let is_long = word.len() > KEYWORD_LENGTH;
            let name = word.get(..KEYWORD_LENGTH).unwrap_or(word).to_ascii_uppercase();
            closed_array = None;
            let Some(keyword) = Keyword::named(&name).filter(|&keyword| !layout::is_name(keyword, tokens))
            else {
                continue;
            };
            let mut input = Input { keyword: &name, file, tokens };
            if is_long || input.tokens.is_prose() {
                if keyword.changes_flow() && keyword != Keyword::Refused || keyword == Keyword::Include {
                    self.state.warnings.add(&input, "the line is skipped as a title; a keyword stands alone");
                }
            } else if keyword == Keyword::EndInclude {
                break;
            } else {
                self.read_keyword(keyword, &mut input)?;
                if let Keyword::Array(array) = keyword {
                    closed_array = self.state.is_usable(array).then(|| array.name());
                }
            }
        }
        Ok(())
    }

    fn read_keyword(&mut self, keyword: Keyword, input: &mut Input) -> Result<(), GrdeclError> {
        layout::drop_remark(keyword, input.tokens);
        let is_scheduled = self.state.section == Section::Schedule && self.state.is_given[Array::PermX];
        let outcome = match keyword {
            Keyword::Section(_) | Keyword::End | Keyword::Title | Keyword::Report => {
                self.apply(keyword, input)
            }
            _ if is_scheduled => {
                if keyword.changes_flow() {
                    self.state
                        .warnings
                        .add(input, "it is not applied, since the SCHEDULE section is not read");
                }
                Ok(())
            }
            Keyword::Include => match self.includes.enter(input.tokens) {
                Ok(file) => return self.read_included(&file, input.tokens),
                Err(fault @ KeywordFault::CannotInclude { .. }) if self.state.section > Section::Edit => {
                    self.state.warnings.add(input, format!("it is skipped, as it follows the grid: {fault}"));
                    Ok(())
                }
                Err(fault) => Err(fault),
            },
            _ => self.apply(keyword, input),
        };
        outcome.map_err(|fault| GrdeclError::Keyword {
            place: input.place(),
            keyword: input.keyword.into(),
            fault,
        })
    }

    fn read_included(&mut self, file: &Arc<File>, outer: &mut Tokens) -> Result<(), GrdeclError> {
        let mut tokens = Tokens::new(&file.text);
        self.read_file(file, &mut tokens)?;
        outer.is_skipping = tokens.is_skipping;
        self.includes.leave();
        Ok(())
    }

    fn apply(&mut self, keyword: Keyword, input: &mut Input) -> Result<(), KeywordFault> {
        let default_regions = self.default_regions();
        let state = &mut self.state;
        match keyword {
            // Above the K of a mere part of a deck, a word such as "Summary" is a title.
            Keyword::Section(Section::Edit | Section::Properties | Section::Schedule)
                if !state.is_whole && !state.is_given[Array::PermX] => {}
            Keyword::Section(section) => {
                state.is_whole |= input.keyword == "RUNSPEC";
                (state.section, state.open_box) = (section, None);
            }
            Keyword::Shape => {
                let record = input.tokens.record()?;
                read_shape(state, &record)?;
                self.settings.read_coordinate_system(&record, input, &mut state.warnings);
            }
            Keyword::Setting => self.settings.read(input, &mut state.warnings),
            Keyword::Array(array) => lists::read_array(state, input, array)?,
            Keyword::Widths(axis) => lists::read_widths(state, input, axis)?,
            Keyword::Corners => lists::read_corners(state, input),
            Keyword::Multiplier => lists::read_multiplier(input)?,
            Keyword::Box => {
                state.open_box = Some(state.parse_box(&input.tokens.record()?, state.current_box()?)?)
            }
            Keyword::EndBox => state.open_box = None,
            Keyword::Edits => edits::read(state, input, default_regions)?,
            Keyword::RegionPoreVolumes => edits::read_region_pore_volumes(state, input)?,
            Keyword::Paths => {
                if let Err(fault) = self.includes.read_aliases(input.tokens) {
                    state.warnings.add(input, format!("it is not applied in full: {fault}"));
                }
            }
            Keyword::End => self.has_ended = true,
            Keyword::Title => input.tokens.next_line().unwrap_or_default(),
            Keyword::Report => layout::skip_report(input.tokens),
            Keyword::Named(consequence) | Keyword::NotApplied(consequence) => {
                state.warnings.add(input, format!("it is not applied: {consequence}"));
                if matches!(keyword, Keyword::Named(_)) {
                    layout::skip_named_records(input.tokens);
                }
            }
            Keyword::Refused => return Err(KeywordFault::Unsupported),
            Keyword::Include | Keyword::EndInclude => {}
        }
        Ok(())
    }

    /// OPM takes FLUXNUM unless GRIDOPTS makes room for MULTNUM. MULTNUM serves too if it is the only one given.
    fn default_regions(&self) -> Array {
        let is_only_one = self.state.is_given[Array::MultNum] && !self.state.is_given[Array::FluxNum];
        if self.settings.has_multnum_regions || is_only_one { Array::MultNum } else { Array::FluxNum }
    }
}

fn read_shape(state: &mut State, record: &Record) -> Result<(), KeywordFault> {
    let count = |axis: usize| record.get(axis)?.as_ref()?.parse::<usize>().ok();
    let [Some(nx), Some(ny), Some(nz)] = [0, 1, 2].map(count) else {
        return Err(KeywordFault::MalformedShape);
    };
    checked_cell_count(&[nx, ny, nz])?;
    match state.shape.replace([nx, ny, nz]) {
        Some(earlier) if earlier != [nx, ny, nz] => {
            Err(KeywordFault::ConflictingShape { found: [nx, ny, nz], earlier })
        }
        _ => Ok(()),
    }
}
