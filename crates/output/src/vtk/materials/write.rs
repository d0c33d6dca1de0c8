//! Writing a material map row by row, so that the whole array is never in memory.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use bytemuck::cast_slice;

use super::grid::{CUT_OUT, LINE_ARRAYS, MaterialGrid};
use crate::error::OutputError;
use crate::signature::VTK_PREAMBLE;
use crate::vtk::format::{BYTE_ORDER, DATA_OPENING};
use crate::vtk::write::{Durability, finish};

/// VTK's flag `HIDDENCELL` in the array `vtkGhostType`.
const HIDDEN_CELL: u8 = 32;

impl MaterialGrid {
    /// Writes the map. The rows are visited once for `material`, and again for `vtkGhostType` if a cell turns
    /// out to be cut out.
    pub(crate) fn write(
        &self,
        path: &Path,
        mut fill_row: impl FnMut([usize; 2], &mut [u16]),
        durability: Durability,
    ) -> Result<(), OutputError> {
        self.check().map_err(OutputError::in_vtk_file(path))?;
        let mut file = self.begin(path).map_err(OutputError::writing(path))?;
        let (mut row, mut bytes) = (vec![0; self.counts()[0]], Vec::new());
        let mut has_cut_outs = false;
        for index in self.rows() {
            fill_row(index, &mut row);
            self.check_cells(row.iter().copied()).map_err(OutputError::in_vtk_file(path))?;
            has_cut_outs |= row.contains(&CUT_OUT);
            file.write_all(self.encode(&row, &mut bytes)).map_err(OutputError::writing(path))?;
        }
        if has_cut_outs {
            self.blank_cut_outs(&mut file, fill_row).map_err(OutputError::writing(path))?;
        }
        finish(file, durability).map_err(OutputError::writing(path))
    }

    /// The indices along y and z of each row of cells, in the file's order.
    fn rows(&self) -> impl Iterator<Item = [usize; 2]> {
        let [_, rows, layers] = self.counts();
        (0..layers).flat_map(move |k| (0..rows).map(move |j| [j, k]))
    }

    /// The bytes of a row. Truncation to one byte turns [`CUT_OUT`] into 255.
    fn encode<'a>(&self, row: &'a [u16], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        if self.width() == 2 {
            return cast_slice(row);
        }
        buffer.clear();
        buffer.extend(row.iter().map(|&material| material as u8));
        buffer
    }

    /// Creates the file, and writes all that precedes the first cell's material.
    fn begin(&self, path: &Path) -> io::Result<BufWriter<File>> {
        let mut file = BufWriter::new(File::create_new(path)?);
        file.write_all(self.header(false).as_bytes())?;
        for bytes in self.leading_arrays() {
            file.write_all(&(bytes.len() as u64).to_ne_bytes())?;
            file.write_all(&bytes)?;
        }
        file.write_all(&(self.byte_count() as u64).to_ne_bytes())?;
        Ok(file)
    }

    /// Appends the array `vtkGhostType`, and declares it in the header.
    fn blank_cut_outs(
        &self,
        file: &mut BufWriter<File>,
        mut fill_row: impl FnMut([usize; 2], &mut [u16]),
    ) -> io::Result<()> {
        file.rewind()?;
        file.write_all(self.header(true).as_bytes())?;
        file.seek(io::SeekFrom::End(0))?;
        file.write_all(&((self.byte_count() / self.width()) as u64).to_ne_bytes())?;
        let (mut row, mut flags) = (vec![0; self.counts()[0]], Vec::new());
        for index in self.rows() {
            fill_row(index, &mut row);
            flags.clear();
            flags.extend(row.iter().map(|&material| if material == CUT_OUT { HIDDEN_CELL } else { 0 }));
            file.write_all(&flags)?;
        }
        Ok(())
    }

    /// The bytes of the arrays before `material`: the names, the physics, and the lines along each axis.
    fn leading_arrays(&self) -> [Vec<u8>; 5] {
        let names = strings(self.materials.iter().map(|(name, _)| name.as_str()));
        let physics = strings(self.materials.iter().map(|(_, kind)| kind.name()));
        let [x, y, z] = self.lines.each_ref().map(|lines| cast_slice(lines).to_vec());
        [names, physics, x, y, z]
    }

    /// The XML before the binary data. Its length does not depend on `blanked`, so that one form can
    /// overwrite the other.
    fn header(&self, blanked: bool) -> String {
        let mut lengths =
            self.leading_arrays().map(|bytes| bytes.len()).into_iter().chain([self.byte_count()]);
        let mut offset = 0;
        let mut declare = |tag: &str, name: &str, attributes: &str| {
            let text = format!(r#"<{tag} Name="{name}" {attributes} format="appended" offset="{offset}"/>"#);
            offset += size_of::<u64>() + lengths.next().unwrap_or(0);
            text
        };
        let list = format!(r#"type="String" NumberOfTuples="{}""#, self.materials.len());
        let [names, physics] =
            ["material_names", "material_physics"].map(|name| declare("Array", name, &list));
        let [x, y, z] = LINE_ARRAYS.map(|name| declare("DataArray", name, r#"type="Float64""#));
        let material = declare("DataArray", "material", &format!(r#"type="UInt{}""#, 8 * self.width()));
        let ghost = declare("DataArray", "vtkGhostType", r#"type="UInt8""#);
        let ghost = if blanked { ghost } else { " ".repeat(ghost.len()) };
        let extent = self.lines.each_ref().map(|lines| format!("0 {}", lines.len() - 1)).join(" ");
        format!(
            r#"{VTK_PREAMBLE}<VTKFile type="RectilinearGrid" version="2.0" byte_order="{BYTE_ORDER}" header_type="UInt64">
  <RectilinearGrid WholeExtent="{extent}">
    <FieldData>
      {names}
      {physics}
    </FieldData>
    <Piece Extent="{extent}">
      <Coordinates>
        {x}
        {y}
        {z}
      </Coordinates>
      <CellData Scalars="material">
        {material}
        {ghost}
      </CellData>
    </Piece>
  </RectilinearGrid>
{DATA_OPENING}"#
        )
    }
}

/// The data of a VTK string array: each string in UTF-8, ended by a zero byte. A zero within a string is
/// escaped as in the index.
fn strings<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<u8> {
    texts.flat_map(|text| (text.replace('\0', "\\u{0}") + "\0").into_bytes()).collect()
}
