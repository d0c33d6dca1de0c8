//! Images: round trips through other encoders, and damaged files.

use std::io::{Cursor, Write};
use std::ops::{ControlFlow, Range};

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use proptest::prelude::*;
use riverbed_formats::dtype::{Dtype, Kind};
use riverbed_formats::image::{Format, Header, Image, ImageError, Settings};
use tiff::encoder::{self, DeflateLevel, Predictor, TiffEncoder, TiffKind, colortype};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::{assert_refused, seeded};

/// Counts along x, y and z, and the values, x fastest.
type Voxels = ([usize; 3], Vec<u16>);

fn voxels() -> impl Strategy<Value = Voxels> {
    [1..20_usize, 1..7, 1..4].prop_flat_map(|counts| {
        let value = prop_oneof![Just(0), any::<u16>()];
        (Just(counts), prop::collection::vec(value, counts.iter().product::<usize>()))
    })
}

fn read_layers(
    file: &[u8],
    extension: &str,
    settings: &Settings,
    layers: Range<usize>,
) -> Result<(Header, Vec<f64>), ImageError> {
    let (mut file, mut values) = (Cursor::new(file), Vec::new());
    let format = Format::detect(&mut file, extension)?;
    let image = Image::open(&mut file, format, settings)?;
    image.read(&mut file, layers, &mut |_, row| {
        assert_eq!(row.len(), image.header.counts[0]);
        values.extend_from_slice(row);
        ControlFlow::Continue(())
    })?;
    Ok((image.header, values))
}

fn read(file: &[u8], extension: &str) -> Result<(Header, Vec<f64>), ImageError> {
    read_layers(file, extension, &Settings::default(), 0..usize::MAX)
}

fn raw_settings(counts: &[usize]) -> Settings {
    let dtype = Dtype::new(Kind::Unsigned, 2, true).unwrap();
    Settings { counts: Some(counts.to_vec()), dtype, ..Settings::default() }
}

fn big_endian(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn npy(descr: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn npz(members: &[(&str, &[u8])], method: zip::CompressionMethod) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in members {
        archive
            .start_file(*name, SimpleFileOptions::default().compression_method(method).large_file(true))
            .unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn mha(([nx, ny, nz], values): &Voxels, is_compressed: bool) -> Vec<u8> {
    let mut file = format!(
        "ObjectType = Image\r\nNDims = 3\r\nBinaryDataByteOrderMSB = True\r\nCompressedData = {is_compressed}\r\n\
         DimSize = {nx} {ny} {nz}\r\nElementType = MET_USHORT\r\nElementDataFile = LOCAL\r\n"
    )
    .into_bytes();
    if is_compressed {
        ZlibEncoder::new(&mut file, Compression::fast()).write_all(&big_endian(values)).unwrap();
    } else {
        file.extend(big_endian(values));
    }
    file
}

fn write_tiff<K: TiffKind>(
    ([nx, ny, _], values): &Voxels,
    compression: encoder::Compression,
    predictor: Predictor,
) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let encoder = TiffEncoder::<_, K>::new_generic(&mut file).unwrap();
    let mut encoder = encoder.with_compression(compression).with_predictor(predictor);
    for layer in values.chunks(nx * ny) {
        let mut page = encoder.new_image::<colortype::Gray16>(*nx as u32, *ny as u32).unwrap();
        page.rows_per_strip(4).unwrap();
        page.write_data(layer).unwrap();
    }
    file.into_inner()
}

/// A big-endian TIFF whose `data` start at byte 8, with one directory of single values.
fn single_page(tags: &[(u16, u32)], description: &str, data: &[u8]) -> Vec<u8> {
    let text_start = 8 + data.len() as u32;
    let entry = |tag: u16, kind: u16, count: u32, value: u32| {
        [&tag.to_be_bytes()[..], &kind.to_be_bytes(), &count.to_be_bytes(), &value.to_be_bytes()].concat()
    };
    let mut entries = Vec::from_iter(tags.iter().map(|&(tag, value)| entry(tag, 4, 1, value)));
    entries.push(entry(270, 2, description.len() as u32, text_start));
    let (directory, count) = (text_start + description.len() as u32, entries.len() as u16);
    let parts = [
        b"MM\0*",
        &directory.to_be_bytes(),
        data,
        description.as_bytes(),
        &count.to_be_bytes(),
        &entries.concat(),
        &[0; 4],
    ];
    parts.concat()
}

fn write_png(size: [usize; 2], colour: png::ColorType, bits: u8, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size[0] as u32, size[1] as u32);
    encoder.set_color(colour);
    encoder.set_depth(png::BitDepth::from_u8(bits).unwrap());
    if colour == png::ColorType::Indexed {
        encoder.set_palette(vec![200; 3 << bits]);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

/// The same voxels in every format, each with its extension. Those that are raw need [`raw_settings`].
fn encodings(voxels: &Voxels) -> Vec<(&'static str, Vec<u8>)> {
    use encoder::{Compression as Tiff, TiffKindBig, TiffKindStandard};
    let ([nx, ny, nz], bytes) = (voxels.0, big_endian(&voxels.1));
    let array = npy(">u2", "False", &format!("{nz}, {ny}, {nx}"), &bytes);
    let tags = [(256, nx), (257, ny), (258, 16), (262, 0), (273, 8), (279, 2 * nx * ny)]
        .map(|(tag, value)| (tag, value as u32));
    let mut all = vec![
        ("gz", gzip(&bytes)),
        ("npz", npz(&[("a.npy", &array)], zip::CompressionMethod::Stored)),
        ("npz", npz(&[("a.npy", &array)], zip::CompressionMethod::Deflated)),
        ("npy", array),
        ("mha", mha(voxels, false)),
        ("mha", mha(voxels, true)),
        ("tif", write_tiff::<TiffKindStandard>(voxels, Tiff::Uncompressed, Predictor::None)),
        ("tif", write_tiff::<TiffKindStandard>(voxels, Tiff::Packbits, Predictor::None)),
        ("tif", write_tiff::<TiffKindStandard>(voxels, Tiff::Lzw, Predictor::Horizontal)),
        ("tif", write_tiff::<TiffKindBig>(voxels, Tiff::Deflate(DeflateLevel::Fast), Predictor::None)),
        ("tif", single_page(&tags, &format!("ImageJ=1.54\nimages={nz}\nslices={nz}\n\0"), &bytes)),
        (
            "tif",
            single_page(&tags, &format!("{{\"shape\": [{nz}, {ny}, {nx}], \"truncated\": true}}"), &bytes),
        ),
    ];
    if nz == 1 {
        all.push(("png", write_png([nx, ny], png::ColorType::Grayscale, 16, &bytes)));
    }
    all.push(("raw", bytes));
    all
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_format_gives_back_the_layers_asked_for(voxels in voxels(), first in 0..3_usize) {
        let (counts @ [nx, ny, nz], first) = (voxels.0, first % voxels.0[2]);
        let expected = Vec::from_iter(voxels.1[first * nx * ny..].iter().map(|&value| f64::from(value)));
        for (extension, file) in encodings(&voxels) {
            let settings = Settings { is_gzipped: extension == "gz", ..raw_settings(&counts) };
            let (header, values) = read_layers(&file, extension, &settings, first..nz).unwrap();
            prop_assert_eq!((header.counts, &values), (counts, &expected), "{}", extension);
        }
    }

    #[test]
    fn a_file_that_is_cut_short_is_never_misread(voxels in voxels(), end: prop::sample::Index) {
        for (extension, file) in encodings(&voxels) {
            let settings = Settings { is_gzipped: extension == "gz", ..raw_settings(&voxels.0) };
            let result = read_layers(&file[..end.index(file.len())], extension, &settings, 0..3);
            // Cut within the word LOCAL, a MetaImage names a file that does not exist.
            if let Ok((Header { data_file: None, .. }, values)) = result {
                prop_assert!(values.iter().copied().eq(voxels.1.iter().map(|&value| f64::from(value))), "{}", extension);
            }
        }
    }

    #[test]
    fn damage_gives_an_error_or_a_whole_image(voxels in voxels(), changes: [(prop::sample::Index, u8); 3]) {
        for (extension, mut file) in encodings(&voxels) {
            for (position, byte) in changes {
                *position.get_mut(&mut file) = byte;
                match read_layers(&file, extension, &raw_settings(&voxels.0), 0..usize::MAX) {
                    Ok((header, values)) => prop_assert_eq!(values.len(), header.counts.iter().product::<usize>()),
                    Err(error) => prop_assert!(!error.to_string().is_empty()),
                }
            }
        }
    }
}

#[test]
fn packed_bits_palettes_and_grey_colours_give_the_stored_numbers() {
    use png::ColorType::{Grayscale, Indexed, Rgba};
    let values = |file: Vec<u8>| read(&file, "").map(|(_, values)| values);
    assert_eq!(
        values(write_png([3, 2], Grayscale, 1, &[0b1010_0000, 0b0110_0000])).unwrap(),
        [1.0, 0.0, 1.0, 0.0, 1.0, 1.0]
    );
    assert_eq!(values(write_png([3, 1], Indexed, 4, &[0x1F, 0x70])).unwrap(), [1.0, 15.0, 7.0]);
    assert_eq!(values(write_png([2, 1], Rgba, 8, &[9, 9, 9, 255, 4, 4, 4, 255])).unwrap(), [9.0, 4.0]);
    assert_refused(values(write_png([2, 1], Rgba, 8, &[9, 9, 9, 255, 4, 5, 4, 255])), &["column 1 of row 0"]);
    assert_refused(values(write_png([1, 1], Rgba, 8, &[0; 4])), &["transparent"]);
    // One tile of 16 × 16 bits, with a palette.
    let tags = [(256, 2), (257, 2), (262, 3), (322, 16), (323, 16), (324, 8), (325, 32)];
    let tile = [[0x80, 0, 0x40, 0], [0; 4]].concat().repeat(4);
    assert_eq!(values(single_page(&tags, "", &tile)).unwrap(), [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn arrays_may_be_boolean_flat_or_in_fortran_order() {
    let (header, values) = read(&npy("|b1", "True", "3, 2", &[0, 1, 255, 0, 0, 1]), "").unwrap();
    assert_eq!((header.counts, header.is_reversed, values[2]), ([3, 2, 1], true, 1.0));
    let flat = npy("<i2", "False", "2,", &[0xFE, 0xFF, 1, 0]);
    assert_refused(read(&flat, ""), &["flat", "2 voxels"]);
    assert_eq!(read_layers(&flat, "", &raw_settings(&[1, 2]), 0..1).unwrap().1, [-2.0, 1.0]);
    let archive = npz(
        &[("a.npy", &flat), ("b.npy", &npy("|u1", "False", "1, 1", &[7]))],
        zip::CompressionMethod::Stored,
    );
    assert_refused(read(&archive, ""), &["several arrays: \"a\", \"b\""]);
    let settings = Settings { array: Some("b".into()), ..Settings::default() };
    assert_eq!(read_layers(&archive, "", &settings, 0..1).unwrap().1, [7.0]);
}

#[test]
fn each_fault_is_named() {
    let raw = |file: &[u8]| read_layers(file, "", &raw_settings(&[5, 4, 3]), 0..1);
    assert_refused(raw(&[0; 60]), &["5 x 4 x 3 voxels of 16 bits take 120 bytes, but the file has 60 bytes"]);
    assert_refused(raw(&gzip(&[0; 100_000])), &["take 120 bytes, but the file unpacks to 100000 bytes"]);
    assert_refused(raw(&gzip(&[0; 7])), &["unpacks to 7 bytes"]);
    assert_refused(read(&[0; 60], ""), &["raw", "60 bytes"]);
    assert_refused(read(&npy("|u1", "False", "9999, 9999, 9999", &[]), ""), &["allowed are 1 to"]);
    let page = |tags: &[(u16, u32)], text| {
        read(&single_page(&[tags, &[(256, 1), (257, 1), (273, 8), (279, 1)]].concat(), text, &[0]), "")
    };
    assert_refused(page(&[(259, 7)], ""), &["Compression = 7"]);
    assert_refused(page(&[(256, 900_000), (257, 900_000)], ""), &["allowed are 1 to"]);
    assert_refused(page(&[(256, 50_000), (257, 50_000), (258, 8)], ""), &["2500000000 bytes", "1024 MiB"]);
    assert_refused(page(&[], "ImageJ=1\nimages=4\nchannels=2\nslices=2\n"), &["hyperstack"]);
    let header =
        |lines: &str| read(format!("DimSize = 1 1\nElementType = MET_UCHAR\n{lines}").as_bytes(), "mhd");
    assert_refused(header(""), &["no line \"ElementDataFile"]);
    assert_refused(header("ElementDataFile = LIST\na\n"), &["line 3: expected one file or LOCAL"]);
    assert_refused(header("ElementNumberOfChannels = 3\nElementDataFile = LOCAL\n"), &["expected 1 for"]);
}
