//! The keys of an image that say where its values come from, and in which order they are stored.

use riverbed_formats::dtype::Dtype;
use riverbed_formats::image::{Format, Header, Settings};

use crate::axes::padded;
use crate::description::form::{Name, Number};
use crate::description::key::Key;
use crate::description::keys::{AXIS_COUNT, SLICES, image};
use crate::description::words::{IMAGE_FORMATS, ImageFormat};
use crate::image::{ImageFile, Spheres, Voxels};
use crate::limits;
use crate::read::data_files::DataFiles;
use crate::read::node::{Node, Read};
use crate::wording;

pub struct Source {
    pub voxels: Voxels,
    /// The voxels along each stored axis, the fastest first.
    pub counts: [usize; 3],
    /// The stored axis along each of x, y and z.
    pub file_axes: [usize; 3],
    /// The size of a voxel as the file writes it.
    pub spacing: Option<String>,
}

impl Source {
    /// The voxels along x, y and z.
    pub fn shape(&self) -> [usize; 3] {
        self.file_axes.map(|axis| self.counts[axis])
    }
}

pub fn read(node: Node, files: &mut DataFiles) -> Option<Source> {
    let format = node.optional(image::FORMAT);
    let shape = node.optional_with(image::SHAPE, |list| {
        list.list(2..=3, "the voxels along each axis, as in [200, 200, 100]", |_, count| {
            AXIS_COUNT.read(count)
        })
    });
    match format? {
        Some(ImageFormat::Spheres) => read_spheres(node, shape?),
        Some(ImageFormat::File(format)) => read_files(node, Some(format), shape?, files),
        None => read_files(node, None, shape?, files),
    }
}

fn read_files(
    node: Node,
    format: Option<Format>,
    shape: Option<Vec<usize>>,
    files: &mut DataFiles,
) -> Option<Source> {
    node.forbid(&[image::SEED, image::RADIUS, image::FRACTION], "only the format \"spheres\" takes this key");
    let is_transposed = node.optional(image::TRANSPOSE).map(Option::unwrap_or_default);
    let settings = read_settings(node, shape.clone(), is_transposed == Some(true));
    let (mut opened, format) =
        node.read_with(image::FILE, |file| open_all(file, format, settings?, files))?;
    forbid_keys_of_other_formats(node, format);

    let Header { mut counts, mut axes, is_reversed, spacing, .. } = opened[0].image.header.clone();
    let mut file_axes = [0, 1, 2];
    if is_reversed {
        file_axes[..axes].reverse();
    }
    if opened.len() > 1 {
        (counts[2], axes) = (opened.len(), 3);
        node.accept(Header::new(&counts))?;
    }
    if is_transposed? {
        file_axes[..axes].reverse();
    }
    let voxels =
        if opened.len() > 1 { Voxels::Slices(opened) } else { Voxels::Stack(Box::new(opened.pop()?)) };
    let source = Source { voxels, counts, file_axes, spacing };
    match shape {
        Some(shape) if padded(&shape) != source.shape() => node.get(image::SHAPE)?.refuse(format!(
            "the image has {} voxels, but \"shape\" asks for {}; remove it, or if the axes are stored the other way \
             round, change \"transpose\"",
            wording::shape(&source.shape()[..axes]),
            wording::shape(&shape)
        )),
        _ => Some(source),
    }
}

fn read_settings(node: Node, mut counts: Option<Vec<usize>>, is_transposed: bool) -> Option<Settings> {
    let value_type = node.read(image::TYPE);
    let big_endian = node.read(image::BYTE_ORDER);
    let array = node.optional(image::ARRAY);
    if let (Some(counts), true) = (&mut counts, is_transposed) {
        counts.reverse();
    }
    let (kind, size) = value_type?;
    Some(Settings { counts, dtype: Dtype::new(kind, size, big_endian?)?, is_gzipped: false, array: array? })
}

/// Opens one file, or a list of slices up to the first that is faulty. The format is that of the last.
fn open_all(
    node: Node,
    format: Option<Format>,
    mut settings: Settings,
    files: &mut DataFiles,
) -> Option<(Vec<ImageFile>, Format)> {
    let names = match node.list_length() {
        Some(_) => {
            node.list(SLICES.lengths(), "a file, or a list with a file for each layer", |_, name| {
                Name.read(name)
            })?
        }
        None => vec![Name.read(node)?],
    };
    if let (Some(counts), 2..) = (&mut settings.counts, names.len()) {
        counts.truncate(2);
    }
    let (mut opened, mut found): (Vec<ImageFile>, _) = (Vec::new(), Format::Raw);
    for name in &names {
        let file;
        (file, found) = node.accept(files.image(name, format, &settings))?;
        let (header, first) = (&file.image.header, &opened.first().unwrap_or(&file).image.header);
        let is_like_first = (header.counts, header.is_reversed) == (first.counts, first.is_reversed);
        if names.len() > 1
            && !(is_like_first && header.counts[2] == 1 && (header.axes == 2 || !header.is_reversed))
        {
            return node.refuse(format!(
                "{} has {} voxels; each file of a list must hold one layer of {}, stored in the same order",
                wording::quoted(name),
                wording::shape(&header.counts[..header.axes]),
                wording::shape(&first.counts[..2])
            ));
        }
        opened.push(file);
    }
    Some((opened, found))
}

fn forbid_keys_of_other_formats(node: Node, format: Format) {
    let own_keys: [(Format, &[&Key]); 2] =
        [(Format::Raw, &[image::TYPE, image::BYTE_ORDER]), (Format::Npz, &[image::ARRAY])];
    for (other, keys) in own_keys.into_iter().filter(|&(other, _)| other != format) {
        let [other, own] = [other, format].map(|format| IMAGE_FORMATS.word_for(ImageFormat::File(format)));
        node.forbid(keys, &format!("only the format \"{other}\" takes this key, and the file is \"{own}\""));
    }
}

fn read_spheres(node: Node, shape: Option<Vec<usize>>) -> Option<Source> {
    node.forbid(
        &[image::FILE, image::TYPE, image::BYTE_ORDER, image::ARRAY, image::TRANSPOSE],
        "the format \"spheres\" reads no file, so it does not take this key",
    );
    let seed = node.read(image::SEED);
    let fraction = node.read(image::FRACTION);
    let shape = shape.or_else(|| node.refuse("the key \"shape\" is missing"))?;
    let counts = node.accept(Header::new(&shape))?.counts;
    let radius = node.read_with(image::RADIUS, |node| read_radius(node, 0.5 * *shape.iter().min()? as f64));
    let spheres = Spheres {
        shape: counts,
        dimension: shape.len(),
        seed: seed? as u64,
        radius: radius?,
        fraction: fraction?,
    };
    if spheres.count_bound() > limits::SPHERES as f64 {
        let count = spheres.count_bound();
        return node
            .refuse(format!("this takes about {count:.0} spheres, and the limit is {}", limits::SPHERES));
    }
    Some(Source { voxels: Voxels::Spheres(spheres), counts, file_axes: [0, 1, 2], spacing: None })
}

fn read_radius(node: Node, greatest: f64) -> Option<[f64; 2]> {
    let expected =
        format!("a radius in voxels, or [least, greatest], from 0.5 to {greatest}, half the shortest side");
    let radii = match node.list_length() {
        Some(_) => node.list(2..=2, &expected, |_, node| Number::Any.read(node))?,
        None => vec![Number::Any.read(node)?; 2],
    };
    if [0.5, radii[0], radii[1], greatest].is_sorted() {
        Some([radii[0], radii[1]])
    } else {
        node.expected(&expected)
    }
}
