//! The one way in which text is taken in, however it was saved.
//!
//! A byte-order mark selects UTF-8, UTF-16 or UTF-32. Without one, UTF-16 is recognised by its zero bytes,
//! and what is not valid UTF-8 is Windows-1252. Digits and punctuation are the same in every Windows code
//! page, so that last choice cannot change a number.

use std::borrow::Cow;

/// Decodes a text file. The result has no byte-order mark, and its lines end in `\n`.
///
/// # Errors
/// Says what the bytes are instead, if they are not text.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?.into(),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes)?.into(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?.into(),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?.into(),
        [0x1F, 0x8B, ..] => return Err("this is a gzip archive, not text; unpack it first".into()),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(
                "this is a spreadsheet or a zip archive, not text; save it as CSV or unpack it".into()
            );
        }
        _ if mostly_zero_at(bytes, 1) => utf16(bytes, u16::from_le_bytes)?.into(),
        _ if mostly_zero_at(bytes, 0) => utf16(bytes, u16::from_be_bytes)?.into(),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => match std::str::from_utf8(rest) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => with_code_page(rest).into(),
        },
    };
    if text.contains('\0') {
        return Err("this is a binary file, not text: it holds zero bytes".into());
    }
    Ok(tidy(text))
}

/// Whether [`decode`] has to assume a code page.
pub(crate) fn needs_code_page(bytes: &[u8]) -> bool {
    // UTF-16 and UTF-32 write ASCII with zero bytes.
    std::str::from_utf8(bytes).is_err() && !bytes.contains(&0)
}

/// Unifies line ends, and drops the marks that joined files and DOS leave behind.
fn tidy(mut text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    for mark in ['\u{FEFF}', '\u{1A}'] {
        if text.contains(mark) {
            text = text.replace(mark, "").into();
        }
    }
    text
}

/// Whether the opening pairs of bytes mostly have their only zero at `position`, as Latin UTF-16 has.
fn mostly_zero_at(bytes: &[u8], position: usize) -> bool {
    let pairs = bytes.chunks_exact(2).take(256);
    let count = pairs.len();
    2 * pairs.filter(|pair| pair[position] == 0 && pair[1 - position] != 0).count() > count
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Option<String> = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok).collect();
    text.filter(|_| rest.is_empty())
        .ok_or_else(|| "this UTF-16 text is damaged; save it again as UTF-8".into())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (quadruples, rest) = bytes.as_chunks();
    let text: Option<String> = quadruples.iter().copied().map(unit).map(char::from_u32).collect();
    text.filter(|_| rest.is_empty())
        .ok_or_else(|| "this UTF-32 text is damaged; save it again as UTF-8".into())
}

/// Keeps what is valid UTF-8, since a file may have been edited with two programs.
fn with_code_page(bytes: &[u8]) -> String {
    let pieces = bytes.utf8_chunks();
    pieces
        .flat_map(|piece| piece.valid().chars().chain(piece.invalid().iter().copied().map(windows_1252)))
        .collect()
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}',
        '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
    ];
    match byte {
        0x80..0xA0 => FROM_0X80[usize::from(byte - 0x80)],
        _ => char::from(byte),
    }
}
