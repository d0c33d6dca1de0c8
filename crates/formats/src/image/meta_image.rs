//! ITK's MetaImage format: lines `Key = Value`, of which the last, `ElementDataFile`, names the file with the values
//! or says with `LOCAL` that they follow.

use std::io::{Read, Seek};

use super::error::{ImageError, MetaImageError};
use super::header::Header;
use super::packed::{self, Packed};
use crate::dtype::{Dtype, Kind};
use crate::{text, wording};

const HEADER_BYTES: u64 = 1 << 20;
const DATA_FILE: &str = "ElementDataFile";

/// The element types with their sizes, which are the same on all platforms.
const TYPES: [(&str, Kind, usize); 12] = [
    ("MET_UCHAR", Kind::Unsigned, 1),
    ("MET_CHAR", Kind::Signed, 1),
    ("MET_USHORT", Kind::Unsigned, 2),
    ("MET_SHORT", Kind::Signed, 2),
    ("MET_UINT", Kind::Unsigned, 4),
    ("MET_INT", Kind::Signed, 4),
    ("MET_ULONG", Kind::Unsigned, 4),
    ("MET_LONG", Kind::Signed, 4),
    ("MET_ULONG_LONG", Kind::Unsigned, 8),
    ("MET_LONG_LONG", Kind::Signed, 8),
    ("MET_FLOAT", Kind::Float, 4),
    ("MET_DOUBLE", Kind::Float, 8),
];

pub fn open(file: &mut (impl Read + Seek)) -> Result<(Header, Packed), ImageError> {
    let bytes = packed::bytes_at(file, 0, HEADER_BYTES)?;
    let length = header_length(&bytes);
    let text = text::decode(&bytes[..length]).map_err(MetaImageError::from)?;
    let fields = Fields(&text);

    let counts: Vec<usize> = fields.required("DimSize", "whole numbers", |value| {
        value.split_whitespace().map(|count| count.parse().ok()).collect()
    })?;
    fields.expect("NDims", "the number of entries of DimSize", |value| value.parse() == Ok(counts.len()))?;
    fields.expect("ElementNumberOfChannels", "1", |value| value == "1")?;
    fields.expect("BinaryData", "True", |value| flag(value) == Some(true))?;
    let data_file = fields.required(DATA_FILE, "one file or LOCAL", data_file)?;
    let is_compressed = fields.flag("CompressedData")?.unwrap_or(false);
    let skipped =
        fields.optional(
            "HeaderSize",
            "a number of bytes, or -1 without compression",
            |value| match value {
                "-1" if !is_compressed => Some(None),
                _ => value.parse().ok().map(Some),
            },
        )?;
    let start = match skipped {
        None | Some(Some(0)) if data_file.is_none() => Some(length as u64),
        _ => skipped.unwrap_or(Some(0)),
    };
    let spacing = fields.find("ElementSpacing").or(fields.find("ElementSize"));
    let spacing = spacing.map(|(_, value)| wording::excerpt(value));
    let packed = Packed { start, is_compressed, dtype: fields.dtype()? };
    Ok((Header { data_file, spacing, ..Header::new(&counts)? }, packed))
}

/// The bytes up to the end of the line that starts the data, or all if the header is a file of its own.
fn header_length(bytes: &[u8]) -> usize {
    let mut length = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        length += line.len();
        let text = String::from_utf8_lossy(line);
        if Fields(&text).find(DATA_FILE).is_some_and(|(_, value)| data_file(value) == Some(None)) {
            break;
        }
    }
    length
}

/// The file's name, or `Some(None)` for `LOCAL`. Lists and patterns of names are not read.
fn data_file(value: &str) -> Option<Option<String>> {
    let words = Vec::from_iter(value.split_whitespace());
    match words[..] {
        [local] if local.eq_ignore_ascii_case("LOCAL") => Some(None),
        [] | ["LIST", ..] => None,
        [pattern, _, ..] if pattern.contains('%') => None,
        _ => Some(Some(value.trim_matches('"').into())),
    }
}

fn flag(value: &str) -> Option<bool> {
    match value.to_ascii_lowercase().as_str() {
        "true" | "t" | "1" => Some(true),
        "false" | "f" | "0" => Some(false),
        _ => None,
    }
}

/// The header's text. Lines with other keys are passed over, as ITK does.
struct Fields<'a>(&'a str);

impl Fields<'_> {
    /// The line and the value of a key's last entry.
    fn find(&self, key: &str) -> Option<(usize, &str)> {
        let entries =
            self.0.lines().zip(1..).filter_map(|(text, line)| Some((line, text.split_once(['=', ':'])?)));
        let own = entries.filter(|(_, (name, _))| name.trim().eq_ignore_ascii_case(key));
        own.last().map(|(line, (_, value))| (line, value.trim()))
    }

    fn optional<T>(
        &self,
        key: &'static str,
        expected: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, MetaImageError> {
        let Some((line, value)) = self.find(key) else { return Ok(None) };
        parse(value).map(Some).ok_or(MetaImageError::Value {
            line,
            key,
            expected,
            found: wording::quoted(value),
        })
    }

    fn required<T>(
        &self,
        key: &'static str,
        expected: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, MetaImageError> {
        self.optional(key, expected, parse)?.ok_or(MetaImageError::Missing(key))
    }

    /// Checks a key's value, if it has one.
    fn expect(
        &self,
        key: &'static str,
        expected: &'static str,
        is_allowed: impl Fn(&str) -> bool,
    ) -> Result<(), MetaImageError> {
        self.optional(key, expected, |value| is_allowed(value).then_some(())).map(drop)
    }

    fn flag(&self, key: &'static str) -> Result<Option<bool>, MetaImageError> {
        self.optional(key, "True or False", flag)
    }

    fn dtype(&self) -> Result<Dtype, MetaImageError> {
        let big_endian = self.flag("BinaryDataByteOrderMSB")?.or(self.flag("ElementByteOrderMSB")?);
        self.required("ElementType", "a type such as MET_UCHAR or MET_USHORT", |value| {
            let &(_, kind, size) = TYPES.iter().find(|(name, ..)| name.eq_ignore_ascii_case(value))?;
            Dtype::new(kind, size, big_endian.unwrap_or(false))
        })
    }
}
