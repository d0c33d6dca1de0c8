//! Why a part of a field cannot be used.

use riverbed_formats::grdecl::ValuesError;
use riverbed_formats::source::SourceError;
use riverbed_formats::spe10::Spe10Error;

use crate::wording;

/// A fault that is found when a field's values are read. `file` is the name that the case gives.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum FieldError {
    #[error("{file}: {error}")]
    Unreadable { file: String, error: SourceError },
    #[error("{file}: {error}")]
    Deck { file: String, error: ValuesError },
    #[error("{file}: {error}")]
    Spe10 { file: String, component: usize, error: Spe10Error },
    #[error(
        "{label} is {} in field cell ({}), counted from 0; {rule}",
        wording::number(*.value), .cell.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
    )]
    Value { label: String, component: usize, cell: Vec<usize>, value: f64, rule: &'static str },
}

impl FieldError {
    /// Of several faults, that with the least key is reported: one in reading before one in a value, and then the
    /// first by component and by cell. So the message does not depend on the parts in which a field is read.
    pub(crate) fn precedence(&self) -> (u8, usize, Vec<usize>) {
        match self {
            Self::Deck { error: ValuesError::Unset { cell: [i, j, k], .. }, .. } => (1, 0, vec![*k, *j, *i]),
            Self::Unreadable { .. } | Self::Deck { .. } => (0, 0, Vec::new()),
            Self::Spe10 { component, .. } => (1, *component, Vec::new()),
            Self::Value { component, cell, .. } => (2, *component, cell.iter().rev().copied().collect()),
        }
    }
}
