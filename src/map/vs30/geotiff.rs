//! A GeoTIFF of one band in longitude and latitude.

use std::io::{Read, Seek};

use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::raster::{Axis, Packing, Raster};
use crate::error::{Error, Result, bad_input, require};
use crate::map::write::geotiff::{GDAL_METADATA, GEOGRAPHIC, MODEL_TYPE_KEY, PIXEL_IS_AREA, RASTER_TYPE_KEY};

fn unreadable(cause: TiffError) -> Error {
    bad_input!(
        "the GeoTIFF cannot be read ({cause}); write it again with `gdal_translate -co COMPRESS=DEFLATE`"
    )
}

pub(super) fn open(reader: impl Read + Seek + Send + 'static) -> Result<Raster> {
    let mut tiff = Decoder::new(reader).map_err(unreadable)?;
    let bands = tiff.get_tag_u32(Tag::SamplesPerPixel).unwrap_or(1);
    require!(bands == 1, "it has {bands} bands; keep that of Vs30 with `gdal_translate -b 1`");
    let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let key = |id: u16| keys.chunks_exact(4).skip(1).find(|key| key[0] == id).map(|key| key[3]);
    require!(
        key(MODEL_TYPE_KEY).is_none_or(|model| model == GEOGRAPHIC),
        "it is not in longitude and latitude; convert it with `gdalwarp -t_srs EPSG:4326`"
    );
    let mut numbers = |tag| tiff.get_tag_f64_vec(tag).unwrap_or_default();
    let (scale, tie) = (numbers(Tag::ModelPixelScaleTag), numbers(Tag::ModelTiepointTag));
    let (origin, steps) = match (&scale[..], &tie[..], &numbers(Tag::ModelTransformationTag)[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, _], _) => ([x - column * dx, y + row * dy], [dx, -dy]),
        (_, _, &[dx, 0.0, _, x, 0.0, dy, _, y, ..]) => ([x, y], [dx, dy]),
        _ => {
            return Err(bad_input!(
                "it has no north-up coordinates; give it some with `gdalwarp -t_srs EPSG:4326`"
            ));
        }
    };
    let to_edge = if key(RASTER_TYPE_KEY).is_none_or(|kind| kind == PIXEL_IS_AREA) { 0.0 } else { -0.5 };
    let (pixels, block): ([u32; 2], [u32; 2]) =
        (tiff.dimensions().map_err(unreadable)?.into(), tiff.chunk_dimensions().into());
    let [longitude, latitude] = [0, 1].map(|axis| Axis {
        edge_deg: origin[axis] + to_edge * steps[axis],
        step_deg: steps[axis],
        pixels: pixels[axis] as usize,
        block: block[axis] as usize,
    });
    let packing = packing(&mut tiff);
    let read_block =
        move |block: usize| unpacked(tiff.read_chunk(block as u32).map_err(unreadable)?, packing);
    Raster::new(longitude, latitude, Box::new(read_block))
}

fn packing(tiff: &mut Decoder<impl Read + Seek>) -> Packing {
    let metadata = tiff.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    let item = |role: &str| {
        metadata.split_once(&format!("role=\"{role}\">"))?.1.split('<').next()?.trim().parse().ok()
    };
    Packing {
        no_data: tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok()),
        scale: item("scale").unwrap_or(1.0),
        offset: item("offset").unwrap_or(0.0),
    }
}

fn unpacked(block: DecodingResult, packing: Packing) -> Result<Vec<f32>> {
    fn each<T: Into<f64>>(stored: Vec<T>, packing: Packing) -> Result<Vec<f32>> {
        Ok(stored.into_iter().map(|number| packing.value(number.into())).collect())
    }
    match block {
        DecodingResult::U8(stored) => each(stored, packing),
        DecodingResult::U16(stored) => each(stored, packing),
        DecodingResult::I16(stored) => each(stored, packing),
        DecodingResult::U32(stored) => each(stored, packing),
        DecodingResult::I32(stored) => each(stored, packing),
        DecodingResult::F32(stored) => each(stored, packing),
        DecodingResult::F64(stored) => each(stored, packing),
        _ => Err(bad_input!("its type of number is not read; convert it with `gdal_translate -ot Float32`")),
    }
}
