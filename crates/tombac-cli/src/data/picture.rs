//! PNG, JPEG and TIFF files, as the texels of a texture.

use std::io::Cursor;

use image::{ColorType, DynamicImage, ImageFormat, ImageResult, RgbaImage};

use super::{Number, Texels};

/// An image with the precision of its file.
pub struct Picture(DynamicImage);

impl Picture {
    pub fn read(file: &[u8]) -> Result<Self, String> {
        // The `tiff` crate panics on separate planes whose tiles reach past the picture's edge.
        let decoded = std::panic::catch_unwind(|| image::load_from_memory(file));
        let decoded = decoded.map_err(|_| "the decoder fails on its layout; save it as a PNG")?;
        decoded.map(Self).map_err(|error| error.to_string())
    }

    /// Whole rows of `width` texels, with 8 bits a channel.
    pub fn of_texels(texels: &Texels, numbers: &[Number], width: usize) -> Self {
        let pixels = numbers.chunks_exact(texels.components.len()).map(|it| texels.to_pixel(it));
        let (width, height) = (width as u32, (pixels.len() / width) as u32);
        let image = RgbaImage::from_raw(width, height, pixels.flatten().collect());
        Self(image.expect("the rows are whole").into())
    }

    pub fn write(&self, format: ImageFormat) -> ImageResult<Vec<u8>> {
        let mut file = Cursor::new(Vec::new());
        self.0.write_to(&mut file, format)?;
        Ok(file.into_inner())
    }

    pub fn size(&self) -> [usize; 2] {
        [self.0.width() as usize, self.0.height() as usize]
    }

    /// The components of the texels that show it.
    pub fn numbers(&self, texels: &Texels) -> Vec<Number> {
        fn convert<T: Copy + Into<f64>>(rgba: &[T], white: f64, texels: &Texels) -> Vec<Number> {
            let pixels = rgba.as_chunks::<4>().0.iter();
            pixels.flat_map(|pixel| texels.of_pixel(pixel.map(T::into), white)).collect()
        }

        use ColorType::{L16, La16, Rgb16, Rgb32F, Rgba16, Rgba32F};
        match self.0.color() {
            Rgb32F | Rgba32F => convert(&self.0.to_rgba32f(), 1.0, texels),
            L16 | La16 | Rgb16 | Rgba16 => convert(&self.0.to_rgba16(), 65_535.0, texels),
            _ => convert(&self.0.to_rgba8(), 255.0, texels),
        }
    }
}
