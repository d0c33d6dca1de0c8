//! Finding the binary arrays in one of Riverbed's VTK files.

use bytemuck::{Pod, pod_collect_to_vec};
use roxmltree::Document;

use super::error::VtkError;
use super::format::{BYTE_ORDER, DATA_OPENING};
use crate::signature::VTK_PREAMBLE;

/// The number of bytes that are searched for the end of the XML header, which is far shorter than this.
const HEADER_LIMIT: usize = 4096;

/// The appended data of a file, with the XML that locates each array in it.
pub(super) struct Arrays<'a> {
    header: Document<'a>,
    data: &'a [u8],
}

impl Arrays<'_> {
    /// Parses the header of `file`, and returns what `extract` takes from its arrays.
    pub fn parse<T>(
        file: &[u8],
        extract: impl FnOnce(&Arrays) -> Result<T, VtkError>,
    ) -> Result<T, VtkError> {
        if !file.starts_with(VTK_PREAMBLE.as_bytes()) {
            return Err(VtkError::ForeignPiece);
        }
        let opening = DATA_OPENING.as_bytes();
        let length = file.windows(opening.len()).take(HEADER_LIMIT).position(|window| window == opening);
        let (header, data) = file.split_at(length.ok_or(VtkError::NoData)?);
        let header = String::from_utf8_lossy(header) + "</VTKFile>";
        let header = Document::parse(&header).map_err(VtkError::Xml)?;
        if header.root_element().attribute("byte_order") != Some(BYTE_ORDER) {
            return Err(VtkError::ByteOrder);
        }
        extract(&Arrays { header, data: &data[opening.len()..] })
    }

    pub fn read<T: Pod>(&self, name: &'static str) -> Result<Vec<T>, VtkError> {
        let bytes = self.bytes(name).filter(|bytes| bytes.len() % size_of::<T>() == 0);
        bytes.map(pod_collect_to_vec).ok_or(VtkError::MissingArray(name))
    }

    /// As [`Self::read`], but an array that the header does not declare is empty.
    pub fn read_optional<T: Pod>(&self, name: &'static str) -> Result<Vec<T>, VtkError> {
        if self.offset(name).is_some() { self.read(name) } else { Ok(Vec::new()) }
    }

    fn offset(&self, name: &str) -> Option<usize> {
        let array = self.header.descendants().find(|node| node.attribute("Name") == Some(name))?;
        array.attribute("offset")?.parse().ok()
    }

    fn bytes(&self, name: &str) -> Option<&[u8]> {
        let (length, rest) = self.data.get(self.offset(name)?..)?.split_first_chunk()?;
        rest.get(..usize::try_from(u64::from_ne_bytes(*length)).ok()?)
    }
}
