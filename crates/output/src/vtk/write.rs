//! Writing a piece: an XML header, then each array's length and bytes straight from memory.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use bytemuck::cast_slice;

use super::format::{BYTE_ORDER, DATA_CLOSING, DATA_OPENING};
use super::piece::{BlockPiece, MortarPiece, VtkCells};
use crate::error::OutputError;
use crate::signature::VTK_PREAMBLE;

/// Whether a write may return with the data still in the system's cache, or waits until they are on the disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Durability {
    Cached,
    Synced,
}

/// One `DataArray` of a piece.
#[derive(Clone, Copy)]
struct Array<'a> {
    name: &'a str,
    number_type: &'a str,
    components: usize,
    bytes: &'a [u8],
}

impl<'a> Array<'a> {
    fn reals(name: &'a str, components: usize, values: &'a [f64]) -> Self {
        Self { name, number_type: "Float64", components, bytes: cast_slice(values) }
    }

    fn integers(name: &'a str, values: &'a [u32]) -> Self {
        Self { name, number_type: "UInt32", components: 1, bytes: cast_slice(values) }
    }
}

impl BlockPiece {
    pub(crate) fn write(&self, path: &Path, rank: usize, durability: Durability) -> Result<(), OutputError> {
        self.check().map_err(OutputError::in_vtk_file(path))?;
        let mut fields = vec![
            Array::reals("pressure", 1, &self.pressure),
            Array::reals("velocity", 3, self.velocity.as_flattened()),
        ];
        if !self.permeability.is_empty() {
            fields.push(Array::reals("permeability", 9, self.permeability.as_flattened().as_flattened()));
        }
        fields.push(Array::integers("subdomain", &self.subdomain));
        if !self.material.is_empty() {
            let bytes = cast_slice(&self.material);
            fields.push(Array { name: "material", number_type: "UInt16", components: 1, bytes });
        }
        if !self.head.is_empty() {
            fields.push(Array::reals("head", 1, &self.head));
        }
        let active = r#"Scalars="pressure" Vectors="velocity""#;
        write_grid(path, &self.cells, active, &fields, rank, durability).map_err(OutputError::writing(path))
    }
}

impl MortarPiece {
    pub(crate) fn write(&self, path: &Path, rank: usize, durability: Durability) -> Result<(), OutputError> {
        self.cells.check(&[("mortar", self.mortar.len())]).map_err(OutputError::in_vtk_file(path))?;
        let fields = [Array::reals("mortar", 1, &self.mortar)];
        write_grid(path, &self.cells, r#"Scalars="mortar""#, &fields, rank, durability)
            .map_err(OutputError::writing(path))
    }
}

/// Writes an unstructured grid with the cell arrays `fields` and `rank`. `active` holds the XML attributes
/// that name the active scalars and vectors, which a viewer shows first.
fn write_grid(
    path: &Path,
    cells: &VtkCells,
    active: &str,
    fields: &[Array],
    rank: usize,
    durability: Durability,
) -> io::Result<()> {
    if u32::try_from(cells.connectivity.len()).is_err() {
        return Err(io::Error::other("a piece holds at most 2^32 cell corners; use more ranks"));
    }
    let ends = cells.shapes.iter().scan(0, |end, shape| {
        *end += shape.corners() as u32;
        Some(*end)
    });
    let ends: Vec<u32> = ends.collect();
    let types: Vec<u8> = cells.shapes.iter().map(|&shape| shape as u8).collect();
    let ranks = vec![rank as u32; cells.shapes.len()];

    let points = [Array::reals("points", 3, cells.points.as_flattened())];
    let topology = [
        Array::integers("connectivity", &cells.connectivity),
        Array::integers("offsets", &ends),
        Array { name: "types", number_type: "UInt8", components: 1, bytes: &types },
    ];
    let fields = [fields, &[Array::integers("rank", &ranks)]].concat();
    let sections = [("Points", "", &points[..]), ("Cells", "", &topology), ("CellData", active, &fields)];

    let mut file = BufWriter::new(File::create_new(path)?);
    write_header(&mut file, cells, &sections)?;
    for array in sections.iter().flat_map(|&(_, _, arrays)| arrays) {
        file.write_all(&(array.bytes.len() as u64).to_ne_bytes())?;
        file.write_all(array.bytes)?;
    }
    finish(file, durability)
}

/// Ends a file after its last array.
pub(super) fn finish(mut file: BufWriter<File>, durability: Durability) -> io::Result<()> {
    file.write_all(DATA_CLOSING.as_bytes())?;
    let file = file.into_inner()?;
    if durability == Durability::Synced {
        file.sync_data()?;
    }
    crate::files::close(file)
}

/// Writes the XML that precedes the binary data. Each section is an element's tag, its attributes and its
/// arrays.
fn write_header(
    out: &mut impl Write,
    cells: &VtkCells,
    sections: &[(&str, &str, &[Array])],
) -> io::Result<()> {
    write!(out, "{VTK_PREAMBLE}")?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64">"#
    )?;
    writeln!(out, "  <UnstructuredGrid>")?;
    writeln!(
        out,
        r#"    <Piece NumberOfPoints="{}" NumberOfCells="{}">"#,
        cells.points.len(),
        cells.shapes.len()
    )?;
    let mut offset = 0;
    for &(tag, attributes, arrays) in sections {
        writeln!(out, "      <{}>", format!("{tag} {attributes}").trim_end())?;
        for Array { name, number_type, components, bytes } in arrays {
            write!(out, r#"        <DataArray Name="{name}" type="{number_type}" "#)?;
            writeln!(out, r#"NumberOfComponents="{components}" format="appended" offset="{offset}"/>"#)?;
            offset += size_of::<u64>() + bytes.len();
        }
        writeln!(out, "      </{tag}>")?;
    }
    write!(out, "    </Piece>\n  </UnstructuredGrid>\n{DATA_OPENING}")
}

/// Checks that a piece exists and was written to its end.
///
/// A write that succeeded on another rank does not prove this. That rank may have written to a disk local to
/// its node, and a network file system may report a lack of space only when the file is closed.
pub(crate) fn check_complete(path: &Path) -> io::Result<()> {
    let mut file = File::open(path).map_err(|cause| {
        io::Error::new(
            cause.kind(),
            format!("{cause}; all ranks must share the folder, and no other run may use it"),
        )
    })?;
    let mut tail = [0; DATA_CLOSING.len()];
    let length = file.metadata()?.len();
    if let Some(start) = length.checked_sub(tail.len() as u64) {
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut tail)?;
    }
    if tail == DATA_CLOSING.as_bytes() {
        Ok(())
    } else {
        Err(io::Error::other(format!("it is truncated after {length} bytes; the disk may be full")))
    }
}
