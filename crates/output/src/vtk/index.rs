//! The indices: `solution.vtm`, with a named group of pieces for each block and each interface, and
//! `materials.vtm`, with the material map of each block that has one.

use crate::layout::{MapName, PieceName};
use crate::signature::VTK_PREAMBLE;

/// The pieces of one block or interface.
pub(crate) struct PieceGroup<'a> {
    pub name: &'a str,
    pub pieces: Vec<PieceName>,
}

/// The text of `solution.vtm`. The pieces and the maps are in `folder`, a path relative to the index.
///
/// The maps are listed after the data set, where VTK's reader ignores them. As part of it they would cover
/// the flow fields, and be counted in every integral.
pub(crate) fn index_text(folder: &str, groups: &[PieceGroup], maps: &[(&str, MapName)]) -> String {
    let mut text = opening();
    for (index, group) in groups.iter().enumerate() {
        text += &format!("    <Block index=\"{index}\" name=\"{}\">\n", escape(group.name));
        for (index, piece) in group.pieces.iter().enumerate() {
            let rank = piece.rank;
            text += &format!(
                "      <DataSet index=\"{index}\" name=\"rank {rank}\" file=\"{folder}/{piece}\"/>\n"
            );
        }
        text += "    </Block>\n";
    }
    text += "  </vtkMultiBlockDataSet>\n";
    for (name, map) in maps {
        text += &format!("  <MaterialMap name=\"{}\" file=\"{folder}/{map}\"/>\n", escape(name));
    }
    text + "</VTKFile>\n"
}

/// The text of `materials.vtm`, given the name and the map of each block with materials.
pub(crate) fn map_index_text(folder: &str, maps: &[(&str, MapName)]) -> String {
    let mut text = opening();
    for (index, (name, map)) in maps.iter().enumerate() {
        let name = escape(name);
        text += &format!("    <DataSet index=\"{index}\" name=\"{name}\" file=\"{folder}/{map}\"/>\n");
    }
    text + "  </vtkMultiBlockDataSet>\n</VTKFile>\n"
}

fn opening() -> String {
    format!(
        "{VTK_PREAMBLE}<VTKFile type=\"vtkMultiBlockDataSet\" version=\"1.0\">\n  <vtkMultiBlockDataSet>\n"
    )
}

/// Escapes a name for an XML attribute. The characters that XML forbids even as character references are
/// written as Rust escapes, such as `\u{1}`.
fn escape(name: &str) -> String {
    let mut escaped = String::new();
    for character in name.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_unicode()),
            _ => escaped.push(character),
        }
    }
    escaped
}
