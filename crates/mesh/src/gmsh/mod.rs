//! Gmsh's MSH format, versions 2.2 and 4.1, as its reference manual describes them.
//!
//! A file is a series of sections `$Name` … `$EndName`. Nothing is allocated from a count in the
//! file, which may be wrong: lists grow as their entries are read, and each entry consumes input.
//!
//! Every rank passes through the whole file, one block at a time, and keeps a share of its nodes and elements.

mod contents;
mod element_type;
mod encoding;
mod groups;
mod nodes;
mod scanner;
mod stream;
mod version2;
mod version4;

use std::io::SeekFrom;

use riverbed_parallel::Communicator;

pub(crate) use self::contents::{EdgeNode, Element, GmshContents};
pub(crate) use self::encoding::Source;
pub(crate) use self::groups::{GroupList, GroupNames, PhysicalGroups};
use self::scanner::Scanner;
use self::stream::Stream;
use crate::error::{Excerpt, MeshError, MeshFault, Place, Result, first_error};
use crate::limits::{MAX_FILE_BYTES, MAX_NAME_BYTES};
use crate::tags::PhysicalTag;

/// The section that pairs the nodes of periodic boundaries.
pub(crate) const PERIODIC: &str = "Periodic";

/// The sections that are not read, although they say something about the problem.
const REPORTED_SECTIONS: [&str; 4] = [PERIODIC, "NodeData", "ElementData", "ElementNodeData"];

#[derive(Clone, Copy)]
enum Version {
    Two,
    Four,
}

/// This rank's share of a file. It is collective, and all ranks get the file's first fault.
pub(crate) fn parse(comm: &Communicator, source: &mut dyn Source) -> Result<GmshContents> {
    let mut contents = GmshContents::new(comm);
    let hash = scan(source, &mut contents);
    let hash = first_error(comm, contents.progress(), hash)?;
    if comm.union([hash]).len() > 1 {
        return Err(MeshError::new(Place::File, MeshFault::DiffersBetweenRanks));
    }
    contents.resolve_nodes();
    Ok(contents)
}

/// Passes through a file, and returns its hash.
fn scan(source: &mut dyn Source, contents: &mut GmshContents) -> Result<u64> {
    if source.seek(SeekFrom::End(0)).map_err(MeshError::unreadable)? > MAX_FILE_BYTES {
        return Err(MeshError::new(Place::File, MeshFault::FileTooLarge));
    }
    let mut scanner = Scanner::new(Stream::new(source).map_err(MeshError::unreadable)?);
    let (result, is_binary) = (read_sections(&mut scanner, contents), scanner.is_binary());
    let hash = scanner.stream.finish().map_err(MeshError::unreadable)?;
    match result {
        Err(error @ MeshError { place: Place::Byte(offset), .. }) if !is_binary => {
            let line = 1 + Stream::new(source).map_err(MeshError::unreadable)?.count_line_breaks(offset);
            Err(MeshError { place: Place::Line(line), ..error })
        }
        result => result.map(|()| hash),
    }
}

fn read_sections(scanner: &mut Scanner, contents: &mut GmshContents) -> Result<()> {
    let version = read_format(scanner)?;
    let mut entities = version4::Entities::default();
    let mut has_elements = false;

    while let Some(line) = scanner.line() {
        // As in Gmsh, text between sections is ignored.
        let Some(section) = line.strip_prefix(b"$") else { continue };
        scanner.start_data();
        match (section, version) {
            (b"MeshFormat", _) => return Err(scanner.error(MeshFault::SecondMesh)),
            (b"PhysicalNames", _) => read_names(scanner, contents)?,
            (b"Nodes", Version::Two) => version2::read_nodes(scanner, contents, false)?,
            (b"ParametricNodes", Version::Two) => version2::read_nodes(scanner, contents, true)?,
            (b"Elements", Version::Two) => version2::read_elements(scanner, contents)?,
            (b"Entities" | b"PartitionedEntities", Version::Four) if has_elements => {
                return Err(scanner.error(MeshFault::EntitiesAfterElements));
            }
            (b"Entities", Version::Four) => entities.read(scanner, contents, false)?,
            (b"PartitionedEntities", Version::Four) => entities.read(scanner, contents, true)?,
            (b"Nodes", Version::Four) => version4::read_nodes(scanner, contents)?,
            (b"Elements", Version::Four) => version4::read_elements(scanner, contents, &entities)?,
            _ => {
                scanner.skip_section(section)?;
                contents.skipped.extend(REPORTED_SECTIONS.iter().find(|name| name.as_bytes() == section));
                continue;
            }
        }
        scanner.end_section(section)?;
        has_elements |= section == b"Elements";
    }
    if !has_elements {
        return Err(scanner.error(MeshFault::NoElementsSection));
    }
    Ok(())
}

/// Reads `$MeshFormat`, and sets the scanner to the file's encoding.
fn read_format(scanner: &mut Scanner) -> Result<Version> {
    find_format(scanner)?;
    let header = scanner.line().unwrap_or_default();
    let words: Vec<_> =
        header.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).take(4).collect();
    let [version, file_type @ (b"0" | b"1"), data_size] = words[..] else {
        return Err(scanner.unexpected("a version, a file type and a data size, such as 4.1 0 8", &header));
    };
    let version = match version {
        b"2" | b"2.0" | b"2.1" | b"2.2" => Version::Two,
        b"4.1" => Version::Four,
        other => {
            return Err(scanner.error(MeshFault::UnsupportedVersion { version: Excerpt::of(other) }));
        }
    };
    if file_type == b"1" {
        // The data size is that of a double in version 2, and of a size_t in version 4.
        match (version, data_size) {
            (Version::Two, b"8") | (Version::Four, b"4") => scanner.start_binary(4)?,
            (Version::Four, b"8") => scanner.start_binary(8)?,
            _ => return Err(scanner.unexpected("a data size of 8", data_size)),
        }
    }
    scanner.end_section(b"MeshFormat")?;
    Ok(version)
}

/// Skips all lines up to and including `$MeshFormat`.
fn find_format(scanner: &mut Scanner) -> Result<()> {
    let mut line = scanner.line().ok_or_else(|| scanner.error(MeshFault::EmptyFile))?;
    let not_a_mesh = scanner.error(MeshFault::NotGmsh { first_line: Excerpt::of(&line) });
    while line != b"$MeshFormat" {
        let Some(next) = scanner.line() else { return Err(not_a_mesh) };
        line = next;
    }
    Ok(())
}

/// Reads lines `dimension tag "name"`. They are text in a binary file too.
fn read_names(scanner: &mut Scanner, contents: &mut GmshContents) -> Result<()> {
    for _ in 0..scanner.count_line("the number of physical names")? {
        let line = scanner.line().unwrap_or_default();
        let (group, name) = parse_name(&line)
            .ok_or_else(|| scanner.unexpected("a dimension, a tag and a physical name in quotes", &line))?;
        if name.len() > MAX_NAME_BYTES {
            return Err(scanner.error(MeshFault::NameTooLong));
        }
        if name.is_empty() {
            continue;
        }
        if let Some(other) = contents.groups.names.insert(group, name.clone()).filter(|other| *other != name)
        {
            return Err(scanner.error(MeshFault::TwoNames { group: group.1, first: other, second: name }));
        }
    }
    Ok(())
}

fn parse_name(line: &[u8]) -> Option<((usize, PhysicalTag), String)> {
    let line = encoding::text(line);
    let (dimension, rest) = line.split_once(char::is_whitespace)?;
    let (tag, name) = rest.trim_start().split_once(char::is_whitespace)?;
    let name = name.trim_start().strip_prefix('"')?.strip_suffix('"')?;
    Some(((dimension.parse().ok()?, PhysicalTag(tag.parse::<i32>().ok()?.unsigned_abs())), name.to_owned()))
}
