//! TIFF 6.0 and BigTIFF stacks, with a page for each layer.
//!
//! The values are the stored ones, as ImageJ shows them. Segmented images often have a palette, or are marked
//! "white is zero" for display; the `tiff` crate refuses the first and inverts the second, so it is not used.

mod compression;
mod directory;
mod page;

use std::collections::HashSet;
use std::io::{Read, Seek};
use std::ops::Range;

use super::error::{ImageError, TiffError};
use super::header::{Header, RowVisitor};
use crate::limits::IMAGE_AXIS;
use directory::{Directory, TiffFile, tag};
use page::Page;

pub struct Stack {
    /// Width and height.
    size: [usize; 2],
    /// The offset of each page's directory.
    directories: Vec<u64>,
    /// Whether only the first layer has a directory and the others follow its pixels, as ImageJ and tifffile allow.
    is_contiguous: bool,
}

pub fn open(file: &mut (impl Read + Seek)) -> Result<(Header, Stack), ImageError> {
    let mut file = TiffFile::open(file)?;
    let directories = list_pages(&mut file)?;
    let first = file.directory(directories[0])?;
    let size = Page::new(&mut file, &first)?.size;
    for (index, &offset) in directories.iter().enumerate().skip(1) {
        read_page(&mut file, offset, index, size)?;
    }
    let stated = stated_layers(&file.text(&first, tag::IMAGE_DESCRIPTION)?)?;
    let is_contiguous = directories.len() == 1 && stated > 1;
    let counts = [size[0], size[1], if is_contiguous { stated } else { directories.len() }];
    let header = Header::new(&counts[..if counts[2] == 1 { 2 } else { 3 }])?;
    Ok((header, Stack { size, directories, is_contiguous }))
}

impl Stack {
    pub fn read(
        &self,
        file: &mut (impl Read + Seek),
        layers: Range<usize>,
        visit: RowVisitor,
    ) -> Result<(), ImageError> {
        let mut file = TiffFile::open(file)?;
        for layer in layers {
            let index = if self.is_contiguous { 0 } else { layer };
            let (page, directory) = read_page(&mut file, self.directories[index], index, self.size)?;
            let chunks = page.chunks(&mut file, &directory, layer - index)?;
            if page.read(&mut file, &chunks, layer, visit)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// The offsets of the directories, without those of thumbnails and masks. There is at least one.
fn list_pages(file: &mut TiffFile<impl Read + Seek>) -> Result<Vec<u64>, ImageError> {
    const THUMBNAIL_OR_MASK: u64 = 0b101;
    let (mut pages, mut seen, mut offset) = (Vec::new(), HashSet::new(), file.first_directory);
    while offset != 0 {
        if !seen.insert(offset) || seen.len() > IMAGE_AXIS {
            return Err(TiffError::Pages.into());
        }
        let directory = file.directory(offset)?;
        if file.number(&directory, tag::NEW_SUBFILE_TYPE)?.unwrap_or(0) & THUMBNAIL_OR_MASK == 0 {
            pages.push(offset);
        }
        offset = directory.next;
    }
    if pages.is_empty() { Err(TiffError::Pages.into()) } else { Ok(pages) }
}

/// A page that must have the size of the `first`.
fn read_page(
    file: &mut TiffFile<impl Read + Seek>,
    offset: u64,
    index: usize,
    first: [usize; 2],
) -> Result<(Page, Directory), ImageError> {
    let directory = file.directory(offset)?;
    match Page::new(file, &directory)? {
        page if page.size == first => Ok((page, directory)),
        page => Err(TiffError::PageSize { page: index + 1, found: page.size, first }.into()),
    }
}

/// The number of layers in a description by ImageJ, or by tifffile for a stack with one directory; otherwise 1.
fn stated_layers(description: &str) -> Result<usize, ImageError> {
    if let Some(shape) = description.strip_prefix("{\"shape\": [")
        && description.contains("\"truncated\": true")
    {
        let counts = Vec::from_iter(shape.split(']').next().unwrap_or_default().split(','));
        return match counts[..] {
            [_, _] => Ok(1),
            [layers, _, _] => Ok(layers.parse().map_err(|_| TiffError::Tag(tag::IMAGE_DESCRIPTION.1))?),
            _ => Err(ImageError::Axes(counts.len())),
        };
    }
    if !description.starts_with("ImageJ=") {
        return Ok(1);
    }
    let count = |key| description.split(['\n', '\0']).find_map(|line| line.strip_prefix(key)?.parse().ok());
    let extended = ["channels=", "slices=", "frames="].into_iter().filter(|key| count(*key) > Some(1));
    if extended.count() > 1 { Err(TiffError::Hyperstack.into()) } else { Ok(count("images=").unwrap_or(1)) }
}
