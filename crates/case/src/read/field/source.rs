//! The keys of a field that say where its values are, format by format.

use std::path::Path;

use riverbed_formats::spe10;
use serde_json::json;

use super::deck::DeckField;
use super::lists::{per_component, read_shape};
use super::metadata::Metadata;
use super::values::{RawField, Values};
use super::{arrays, text};
use crate::description::field_keys::{FILES, field};
use crate::description::field_words::{FILE_FORMATS, Format};
use crate::description::form::Name;
use crate::read::data_files::DataFiles;
use crate::read::node::{Node, Read};

pub fn read(node: Node, files: &mut DataFiles) -> Option<RawField> {
    let format = node.optional(field::FORMAT)?.unwrap_or_else(|| format_by_extension(node));
    forbid_keys_of_other_formats(node, format);
    let shape = node.optional_with(field::SHAPE, read_shape);
    if format == Format::Channels {
        let seed = node.read(field::SEED);
        let shape = node.read_with(field::SHAPE, |_| shape?)?;
        return Some(RawField {
            shape,
            file_names: Vec::new(),
            values: Values::Channels { seed: seed? as u64 },
            metadata: Metadata::default(),
        });
    }

    let file_names = node.read_with(field::FILE, |file| match format {
        Format::Grid | Format::Esri | Format::Surfer | Format::Gslib | Format::Npy
            if file.list_length().is_some() =>
        {
            per_component(file, &FILES, "file", |name| FILES.item.read(name))
        }
        _ => Some(vec![Name.read(file)?]),
    })?;
    let (file, shape) = (node.get(field::FILE)?, shape?);
    let mut metadata = Metadata::default();
    let (shape, values) = match format {
        Format::Spe10 => (spe10::SHAPE, Values::Spe10(file.accept(files.spe10(&file_names[0]))?)),
        Format::Grdecl => {
            let deck = file.accept(DeckField::open(&file_names[0], shape, files))?;
            return Some(RawField::of_deck(deck, file_names));
        }
        Format::Npy => {
            let (shape, values, has_nan) = arrays::read(node, &file_names, shape, files)?;
            metadata.has_closed_cells = has_nan;
            (shape, values)
        }
        _ => return text::read(node, format, file_names, shape, files),
    };
    Some(RawField { shape, file_names, values, metadata })
}

fn format_by_extension(node: Node) -> Format {
    let file = node.get(field::FILE);
    let name = file.as_ref().and_then(|file| file.first_item().unwrap_or(*file).as_str());
    let name = name.unwrap_or_default().to_ascii_lowercase();
    match Path::new(&name).extension().and_then(|extension| extension.to_str()) {
        Some("npy") => Format::Npy,
        Some("grdecl") => Format::Grdecl,
        _ => Format::Grid,
    }
}

fn forbid_keys_of_other_formats(node: Node, format: Format) {
    let word = FILE_FORMATS.word_for(format);
    for (_, value) in node.present(field::OBJECT, |key| !key.is_for_format(format)) {
        value.report(format!("a field of \"format\": \"{word}\" does not take this key"));
    }
    if format == Format::Spe10
        && let Some(shape) = node.get(field::SHAPE).filter(|shape| !shape.equals(&json!(spe10::SHAPE)))
    {
        shape.report("SPE10 has 60 x 220 x 85 cells; choose a part with \"layer\" and \"window\"");
    }
}
