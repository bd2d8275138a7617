//! Rasters as pictures: shaded relief, resampling, and PNG.

use base64::Engine;
use geo::Coord;
use ndarray::{Array2, Zip};

use crate::site::grid::{Grid, interpolate};
use crate::site::terrain::Terrain;

/// The grey of level ground, and of no terrain at all.
const LEVEL_GREY: f32 = 244.0;

/// A Lambertian hillshade: the terrain lit from the north-west, pale enough to draw on.
pub fn hillshade(terrain: &Terrain, grid: Grid) -> Array2<u8> {
    let mut picture = Array2::from_elem(grid.shape(), 255);
    let Some(dem) = terrain.raster() else { return picture };
    let shade = |(row, column): (usize, usize)| {
        let at = |down: f64, across: f64| dem.at_index(row as f64 + down, column as f64 + across);
        let east = (at(0.0, 0.5) - at(0.0, -0.5)) / dem.grid.cell.x;
        let north = (at(-0.5, 0.0) - at(0.5, 0.0)) / dem.grid.cell.y;
        let light =
            (1.0 + (east - north) * std::f64::consts::FRAC_1_SQRT_2) / (1.0 + east * east + north * north).sqrt();
        (LEVEL_GREY + (light as f32 - 1.0) * if light > 1.0 { 26.0 } else { 58.0 }).clamp(165.0, 255.0)
    };
    let shaded = Zip::indexed(&dem.elevations).par_map_collect(|cell, _| shade(cell));
    Zip::from(&mut picture).and(&resample(&shaded, dem.grid, grid)).for_each(|grey, &shade| {
        *grey = if shade.is_nan() { LEVEL_GREY } else { shade } as u8;
    });
    picture
}

/// Resamples values to another grid: bilinear, and averaged over up to 4 × 4 samples where the new cells are wider. A
/// cell without any value is NaN.
pub fn resample(values: &Array2<f32>, from: Grid, to: Grid) -> Array2<f32> {
    let samples = (to.cell.x / from.cell.x).round().clamp(1.0, 4.0) as usize;
    // The samples' fractional rows and columns among the old cells.
    let place = |sample: usize| {
        let index = (sample as f64 + 0.5) / samples as f64 - 0.5;
        from.index(to.position(index, index))
    };
    let rows = Vec::from_iter((0..to.rows * samples).map(|sample| place(sample).0));
    let columns = Vec::from_iter((0..to.columns * samples).map(|sample| place(sample).1));
    if samples == 1 {
        return at_each(values, &rows, &columns);
    }
    let mut resampled = Array2::zeros(to.shape());
    Zip::indexed(&mut resampled).par_for_each(|(row, column), value| {
        let mut sum = 0.0;
        let mut count = 0.0;
        for &y in &rows[row * samples..][..samples] {
            for &x in &columns[column * samples..][..samples] {
                let sample = interpolate(values, Coord { x, y });
                if !sample.is_nan() {
                    sum += sample;
                    count += 1.0;
                }
            }
        }
        *value = sum / count;
    });
    resampled
}

/// The values at each of some fractional rows and columns. Where all four cells round a place have values, as nearly
/// everywhere, they are interpolated down the columns first, once for a whole row.
fn at_each(values: &Array2<f32>, rows: &[f64], columns: &[f64]) -> Array2<f32> {
    let split = |index: f64| (if index < 0.0 { usize::MAX - 1 } else { index as usize }, index.fract() as f32);
    let splits = Vec::from_iter(columns.iter().map(|&column| split(column)));
    let mut found = Array2::zeros((rows.len(), columns.len()));
    Zip::from(found.rows_mut()).and(rows).par_for_each(|found, &y| {
        let (top, down) = split(y);
        let between = match top + 1 < values.nrows() {
            true => Zip::from(values.row(top)).and(values.row(top + 1)).map_collect(|a, b| a + (b - a) * down).to_vec(),
            false => Vec::new(),
        };
        for ((value, &(left, across)), &x) in found.into_iter().zip(&splits).zip(columns) {
            *value = between.get(left..=left + 1).map_or(f32::NAN, |pair| pair[0] + (pair[1] - pair[0]) * across);
            if value.is_nan() {
                *value = interpolate(values, Coord { x, y });
            }
        }
    });
    found
}

/// Gives each empty cell beside a full one the mean of its full neighbours, so that colour reaches under a building's
/// edge.
pub fn spread(values: &mut Array2<f32>) {
    let round = |(row, column): (usize, usize)| {
        (0..9).map(move |n| ((row + n / 3).wrapping_sub(1), (column + n % 3).wrapping_sub(1)))
    };
    let mean = |cell| {
        let full = round(cell).filter_map(|cell| values.get(cell)).filter(|value| !value.is_nan());
        let (sum, count) = full.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        (cell, sum / count)
    };
    let filled: Vec<_> =
        values.indexed_iter().filter(|(_, value)| value.is_nan()).map(|(cell, _)| mean(cell)).collect();
    for (cell, value) in filled {
        values[cell] = value;
    }
}

/// A PNG of one or three bytes a pixel. With `dots_per_inch` it states its size on paper.
pub fn png(pixels: &[u8], (rows, columns): (usize, usize), dots_per_inch: Option<f64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns as u32, rows as u32);
    encoder.set_color(if pixels.len() == rows * columns { png::ColorType::Grayscale } else { png::ColorType::Rgb });
    // A sheet has millions of pixels. A picture without a size is small, and is embedded in another file.
    encoder.set_deflate_compression(match dots_per_inch {
        Some(_) => png::DeflateCompression::FdeflateUltraFast,
        None => png::DeflateCompression::Level(2),
    });
    encoder.set_filter(png::Filter::Up);
    let per_metre = dots_per_inch.map(|dots| (dots / 0.0254).round() as u32);
    encoder.set_pixel_dims(per_metre.map(|dots| png::PixelDimensions {
        xppu: dots,
        yppu: dots,
        unit: png::Unit::Meter,
    }));
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels)).expect("the pixels fit the shape");
    bytes
}

/// A picture as a `data:` URI, to be embedded in a page or a drawing.
pub fn data_uri<T: bytemuck::Pod>(picture: &Array2<T>) -> String {
    let png = png(bytemuck::cast_slice(picture.as_slice().expect("pictures are contiguous")), picture.dim(), None);
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png))
}

/// A picture of three bytes a pixel.
pub struct Painting {
    pub bytes: Vec<u8>,
    /// Its rows and columns.
    pub shape: (usize, usize),
}

impl Painting {
    /// Reads a PNG that [`Self::png`] made.
    pub fn of_png(picture: &[u8]) -> Self {
        let mut reader = png::Decoder::new(std::io::Cursor::new(picture)).read_info().expect("the picture is ours");
        let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let frame = reader.next_frame(&mut bytes).expect("the picture is whole");
        Self { bytes, shape: (frame.height as usize, frame.width as usize) }
    }

    pub fn png(&self, dots_per_inch: f64) -> Vec<u8> {
        png(&self.bytes, self.shape, Some(dots_per_inch))
    }
}

/// Visits the colours of some pixels in their order, each with how often it follows itself. Most of a sheet is flat, and
/// is passed eight pixels at a time.
fn for_each_run(bytes: &[u8], mut visit: impl FnMut(&[u8; 3], usize)) {
    let (eights, rest) = bytes.as_chunks::<24>();
    for eight in eights {
        let pixels = eight.as_chunks::<3>().0;
        if eight[3..] == eight[..21] {
            visit(&pixels[0], 8);
        } else {
            pixels.iter().for_each(|pixel| visit(pixel, 1));
        }
    }
    rest.as_chunks::<3>().0.iter().for_each(|pixel| visit(pixel, 1));
}

/// A PNG of 256 colours, which takes a third of the room.
pub fn with_few_colours(Painting { bytes, shape }: &Painting) -> Vec<u8> {
    // Colours that agree in five bits of each channel share a bin, which has their count and their sum.
    let bin = |pixel: &[u8; 3]| pixel.iter().fold(0, |bin, &channel| bin << 5 | usize::from(channel >> 3));
    let mut bins = vec![(0u64, [0u64; 3]); 1 << 15];
    for_each_run(bytes, |pixel, length| {
        let (count, sums) = &mut bins[bin(pixel)];
        *count += length as u64;
        for (sum, &channel) in sums.iter_mut().zip(pixel) {
            *sum += u64::from(channel) * length as u64;
        }
    });
    let mean = |(count, sum): &(u64, [u64; 3])| sum.map(|sum| (sum + count / 2).checked_div(*count).unwrap_or(0) as u8);
    let distance = |a: [u8; 3], b: [u8; 3]| (0..3).map(|c| u64::from(a[c].abs_diff(b[c])).pow(2)).sum::<u64>();
    // Farthest-point selection, weighted by pixel count: each next colour is the one that the palette so far serves
    // worst, so a rare symbol keeps its colour.
    let mut used =
        Vec::from_iter((0..bins.len()).filter(|&bin| bins[bin].0 > 0).map(|bin| (bin, mean(&bins[bin]), 1 << 18)));
    let mut palette = Vec::new();
    let mut nearest = vec![0u8; bins.len()];
    for index in 0..=u8::MAX {
        let colour = used.iter().max_by_key(|&&(bin, _, error)| bins[bin].0 * error).map_or([0; 3], |worst| worst.1);
        for (bin, bin_colour, error) in &mut used {
            let new_error = distance(*bin_colour, colour);
            if new_error < *error {
                nearest[*bin] = index;
                *error = new_error;
            }
        }
        palette.extend(colour);
    }
    let mut smaller = Vec::new();
    let mut encoder = png::Encoder::new(&mut smaller, shape.1 as u32, shape.0 as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::NoFilter);
    let mut indices = Vec::with_capacity(bytes.len() / 3);
    for_each_run(bytes, |pixel, length| indices.extend(std::iter::repeat_n(nearest[bin(pixel)], length)));
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&indices)).expect("the pixels fit the shape");
    smaller
}
