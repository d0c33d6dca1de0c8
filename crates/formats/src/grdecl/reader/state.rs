//! What the reader has learnt of a deck so far.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::grdecl::arrays::Array;
use crate::grdecl::data::{Data, File};
use crate::grdecl::error::{KeywordFault, Place};
use crate::grdecl::keywords::Section;
use crate::grdecl::operation::Operation;
use crate::grdecl::steps::{Action, Operand, PerArray, Step};
use crate::grdecl::tokens::Tokens;
use crate::window::{Window, window_cells};
use crate::{limits, wording};

/// The most warnings about keywords that are listed.
const MOST_WARNINGS: usize = 30;

/// A keyword that is being read, and the cursor in its file.
pub struct Input<'a, 'text> {
    /// In capitals.
    pub keyword: &'a str,
    pub file: &'a Arc<File>,
    pub tokens: &'a mut Tokens<'text>,
}

impl Input<'_, '_> {
    pub fn place(&self) -> Place {
        Place { file: self.file.name.clone(), line: self.tokens.line }
    }

    /// A message with its place and keyword.
    pub fn message(&self, text: impl std::fmt::Display) -> String {
        format!("{}: {}: {text}", self.place(), self.keyword)
    }
}

#[derive(Default)]
pub struct State {
    pub shape: Option<[usize; 3]>,
    pub section: Section,
    /// Whether there is a RUNSPEC, so that no other file can add to the deck.
    pub is_whole: bool,
    /// The cells between BOX and ENDBOX.
    pub open_box: Option<Window>,
    pub steps: Vec<Step>,
    /// Whether a step sets the array.
    pub is_given: PerArray<bool>,
    /// Why an array that is not essential cannot be used.
    pub faults: PerArray<Option<Arc<str>>>,
    /// Whether NTG may differ from 1.
    pub has_ntg: bool,
    /// Whether the file writes NaN for a value.
    pub has_nan: bool,
    /// Whether a keyword reads or changes PORV.
    pub edits_pore_volume: bool,
    /// MULTREGP's array of regions and factor, by the region's number.
    pub region_pore_volumes: BTreeMap<i64, (Array, f64)>,
    pub coord: Option<Box<Data>>,
    pub zcorn: Option<Box<Data>>,
    /// How many more values may be kept in memory.
    pub room: usize,
    /// Cell values written so far, to the other arrays and to the essential ones.
    writes: [usize; 2],
    pub warnings: Warnings,
}

impl State {
    pub fn shape(&self) -> Result<[usize; 3], KeywordFault> {
        self.shape.ok_or(KeywordFault::UnknownShape)
    }

    pub fn all_cells(&self) -> Result<Window, KeywordFault> {
        Ok(self.shape()?.map(|count| 0..count))
    }

    pub fn current_box(&self) -> Result<Window, KeywordFault> {
        self.open_box.clone().map_or_else(|| self.all_cells(), Ok)
    }

    /// Items `i1 i2 j1 j2 k1 k2`, inclusive and from 1. If all are left out the box is the `previous` one; otherwise
    /// those that are left out are the ends of the grid.
    pub fn parse_box(&self, items: &[Option<String>], previous: Window) -> Result<Window, KeywordFault> {
        let (shape, mut window) = (self.shape()?, self.all_cells()?);
        if items.len() > 6 {
            return Err(KeywordFault::LongRecord);
        }
        if items.iter().all(Option::is_none) {
            return Ok(previous);
        }
        for (position, item) in items.iter().enumerate() {
            let (axis, Some(item)) = (position / 2, item) else { continue };
            let index = item.parse().ok().filter(|index| (1..=shape[axis]).contains(index));
            let index = index
                .ok_or_else(|| KeywordFault::Index { cells: shape[axis], found: wording::quoted(item) })?;
            if position % 2 == 0 {
                window[axis].start = index - 1;
            } else {
                window[axis].end = index;
            }
        }
        if window.iter().any(|range| range.is_empty()) { Err(KeywordFault::EmptyBox) } else { Ok(window) }
    }

    /// The array that a name stands for in the current section.
    pub fn in_section(&self, array: Array) -> Array {
        if array == Array::MultPv && self.section == Section::Edit { Array::EditMultPv } else { array }
    }

    pub fn is_usable(&self, array: Array) -> bool {
        self.is_given[array] && self.faults[array].is_none()
    }

    /// Checks that an array has values that can be read.
    pub fn require(&self, array: Array) -> Result<(), KeywordFault> {
        match &self.faults[array] {
            Some(cause) => Err(KeywordFault::FaultyArray { array: array.name(), cause: cause.clone() }),
            None if self.is_given[array] || array.initial().is_some() => Ok(()),
            None => Err(KeywordFault::UndefinedArray { array: array.name() }),
        }
    }

    pub fn add(&mut self, step: Step) -> Result<(), KeywordFault> {
        step.inputs().try_for_each(|input| self.require(input))?;
        let writes = &mut self.writes[usize::from(step.target.is_essential())];
        *writes = writes.saturating_add(match &step.action {
            Action::Read { copies_top: true, .. } => {
                step.window[0].len() * step.window[1].len() * self.shape.map_or(1, |shape| shape[2])
            }
            _ => window_cells(&step.window),
        });
        if *writes > limits::DECK_WRITES {
            return Err(KeywordFault::TooManyWrites);
        }
        self.is_given[step.target] = true;
        self.steps.push(step);
        Ok(())
    }

    /// Passes on a fault in an essential array. One in any other makes that array unusable.
    pub fn settle(
        &mut self,
        target: Array,
        input: &Input,
        outcome: Result<(), KeywordFault>,
    ) -> Result<(), KeywordFault> {
        match outcome {
            Err(fault) if !target.is_essential() => {
                self.faults[target].get_or_insert_with(|| input.message(fault).into());
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// PORV ← volume × PORO × NTG × MULTPV × MULTREGP, unless that has been done. Later changes to those do not reach it.
    pub fn define_pore_volume(&mut self) {
        if std::mem::replace(&mut self.is_given[Array::PorV], true) {
            return;
        }
        self.edit_pore_volume(Operation::COPY, Operand::Array(Array::Volume, None), None);
        for factor in [Array::Poro, Array::Ntg, Array::MultPv] {
            // In a part of a deck, another file may give the rest of PORO.
            let if_unset = if factor == Array::Poro && self.is_whole { 0.0 } else { 1.0 };
            if self.is_usable(factor) {
                self.edit_pore_volume(Operation::MULTIPLY, Operand::Array(factor, Some(if_unset)), None);
            }
        }
        self.apply_region_pore_volumes();
    }

    /// Multiplies PORV by the factors that MULTREGP has given since this was last done.
    pub fn apply_region_pore_volumes(&mut self) {
        let mut factors = std::mem::take(&mut self.region_pore_volumes).into_iter();
        let outcome = factors.try_for_each(|(number, (array, factor))| {
            let (operand, region) = (Operand::Number(factor), Some((array, number as f64)));
            let action = Action::Edit { operation: Operation::MULTIPLY, operand, region };
            self.add(Step { target: Array::PorV, window: self.all_cells()?, action })
        });
        self.warnings
            .messages
            .extend(outcome.err().map(|fault| format!("MULTREGP is not applied in full: {fault}")));
    }

    pub fn edit_pore_volume(&mut self, operation: Operation, operand: Operand, region: Option<(Array, f64)>) {
        if let Ok(window) = self.all_cells() {
            let action = Action::Edit { operation, operand, region };
            self.steps.push(Step { target: Array::PorV, window, action });
        }
    }
}

/// What the deck says that is not applied.
#[derive(Default)]
pub struct Warnings {
    messages: Vec<String>,
    /// The keywords and texts of those, since each pair is reported once.
    given: BTreeSet<String>,
    is_cut_short: bool,
}

impl Warnings {
    pub fn add(&mut self, input: &Input, text: impl std::fmt::Display) {
        let key = format!("{} {text}", input.keyword);
        if self.messages.len() >= MOST_WARNINGS {
            self.is_cut_short |= !self.given.contains(&key);
        } else if self.given.insert(key) {
            self.messages.push(input.message(text));
        }
    }

    pub fn into_messages(mut self) -> Vec<String> {
        self.messages.extend(self.is_cut_short.then(|| "there are further warnings about keywords".into()));
        self.messages
    }
}
