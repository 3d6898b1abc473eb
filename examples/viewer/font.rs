//! A typeface as an atlas of signed distances, which a kernel measures from its outlines.

use ab_glyph::{Font as _, FontRef, GlyphId, OutlineCurve, Point};
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};
use tombac::{
    BlendFactor, PixelFormat, PrimitiveType, RenderCommandEncoder, RenderPipelineState,
    StorageMode, Texture, TextureUsage,
};
use tombac_kit::types::PackedFloat3;
use tombac_kit::{Error, Result, check_layout, shader_struct};

use crate::stage::{Stage, shader, slot};

/// What the atlas has besides ASCII: the lines of diagnostics.
const EXTRA: &str = "│┌─╭╰·";
const COLUMNS: usize = 16;
/// The side of a glyph's cell, the size of an em and the place of the origin, all in texels.
const CELL: usize = 60;
const EM: f32 = 40.0;
const ORIGIN: Vec2 = Vec2::new(9.0, 41.0);
/// The straight pieces of each curve.
const PIECES: usize = 4;
/// The most that `set_vertex_bytes` takes.
const MOST_INLINE_BYTES: usize = 4096;

shader_struct! {
    /// A rectangle of the atlas, on a page whose y runs down.
    #[derive(Clone, Copy, Pod, Zeroable)]
    pub struct Glyph {
        page: Vec4,
        uv: Vec4,
        color: Vec4,
    }

    #[derive(Clone, Copy, Pod, Zeroable)]
    struct Page {
        transform: Mat4,
        outline_color: PackedFloat3,
        outline_width: f32,
    }
}

pub struct Font {
    face: FontRef<'static>,
    /// The character of each cell. One more cell is solid.
    characters: Vec<char>,
    atlas: Texture,
    pipeline: RenderPipelineState,
}

impl Font {
    pub fn new(stage: &Stage, file: &'static [u8]) -> Result<Self> {
        let face =
            FontRef::try_from_slice(file).map_err(|error| Error::Malformed(error.to_string()))?;
        let characters: Vec<char> = (' '..='~').chain(EXTRA.chars()).collect();
        // The outlines of all glyphs in one list, with where each starts.
        let (mut edges, mut starts) = (Vec::new(), vec![0]);
        for &character in &characters {
            edges.extend(outline(&face, face.glyph_id(character)));
            starts.push(edges.len() as u32);
        }
        // One more cell is solid, for the boxes behind text.
        let side = CELL as f32;
        edges.extend([Vec4::new(0.0, 0.0, 0.0, side), Vec4::new(side, side, side, 0.0)]);
        starts.push(edges.len() as u32);

        // A kernel turns the outlines into an atlas of distances.
        let library = stage.library(shader!("text.metal"))?;
        let cells = characters.len() + 1;
        let size = (COLUMNS * CELL, cells.div_ceil(COLUMNS) * CELL);
        let usage = TextureUsage::SHADER_READ | TextureUsage::SHADER_WRITE;
        let atlas = stage.target(PixelFormat::R8Unorm, size, usage)?;
        let commands = stage.queue.new_command_buffer();
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(&stage.kernel(&library, "measure_glyphs")?);
        encoder.set_texture(0, &atlas);
        encoder.set_buffer(0, &stage.device.new_buffer_with_data(&edges, StorageMode::Shared)?, 0);
        encoder.set_bytes(1, &starts);
        encoder.dispatch_threads([CELL, CELL, cells], [12, 4, 1]);
        encoder.end_encoding();
        commands.commit();
        commands.wait_until_completed()?;

        let mut descriptor = stage.describe_flat(&library, "glyph_vertex", "glyph_fragment")?;
        descriptor.color_attachments[0]
            .enable_blending(BlendFactor::One, BlendFactor::OneMinusSourceAlpha);
        let pipeline = stage.device.new_render_pipeline_state(&descriptor)?;
        check_layout::<Glyph>(&pipeline.reflection().vertex_arguments, "glyphs")?;
        check_layout::<Page>(&pipeline.reflection().vertex_arguments, "page")?;
        Ok(Self { face, characters, atlas, pipeline })
    }

    /// The width of a line whose em is `size`.
    pub fn width(&self, text: &str, size: f32) -> f32 {
        self.pen_positions(text).last().map_or(0.0, |(_, _, end)| end * size)
    }

    /// The glyphs of a line whose baseline starts at `origin`.
    pub fn lay_out(&self, text: &str, origin: Vec2, size: f32, color: Vec4) -> Vec<Glyph> {
        let visible = self.pen_positions(text).filter(|&(cell, ..)| self.characters[cell] != ' ');
        let glyph = |(cell, start, end): (usize, f32, f32)| {
            let texels =
                Vec2::new((2.0 * ORIGIN.x + (end - start) * EM).min(CELL as f32), CELL as f32);
            let corner = origin + (Vec2::X * start - ORIGIN / EM) * size;
            let page = corners(corner, corner + texels * (size / EM));
            Glyph { page, uv: corners(self.uv(cell, Vec2::ZERO), self.uv(cell, texels)), color }
        };
        visible.map(glyph).collect()
    }

    /// A filled rectangle.
    pub fn rectangle(&self, from: Vec2, to: Vec2, color: Vec4) -> Glyph {
        let middle = self.uv(self.characters.len(), Vec2::splat(CELL as f32 / 2.0));
        Glyph { page: corners(from, to), uv: corners(middle, middle), color }
    }

    /// Draws on the drawable alone. `outline` is a colour, and a width of up to an eighth of an em.
    pub fn draw(
        &self,
        encoder: &mut RenderCommandEncoder,
        glyphs: &[Glyph],
        transform: Mat4,
        outline: (Vec3, f32),
    ) {
        let page =
            [Page { transform, outline_color: outline.0.into(), outline_width: outline.1 * EM }];
        encoder.set_render_pipeline_state(&self.pipeline);
        encoder.set_vertex_bytes(slot::SCENE, &page);
        encoder.set_fragment_bytes(slot::SCENE, &page);
        encoder.set_fragment_texture(0, &self.atlas);
        for batch in glyphs.chunks(MOST_INLINE_BYTES / size_of::<Glyph>()) {
            encoder.set_vertex_bytes(slot::VERTICES, batch);
            encoder.draw_primitives_instanced(PrimitiveType::TriangleStrip, 0, 4, batch.len());
        }
    }

    /// Each character's cell, and where the pen is before and after it, in ems.
    fn pen_positions(&self, text: &str) -> impl Iterator<Item = (usize, f32, f32)> {
        let (mut pen, mut previous, em) = (0.0, None, units_per_em(&self.face));
        text.chars().map(move |character| {
            let cell_of = |wanted| self.characters.iter().position(|&known| known == wanted);
            let cell = cell_of(character).or_else(|| cell_of('?')).unwrap_or_default();
            let id = self.face.glyph_id(self.characters[cell]);
            let kerning =
                previous.replace(id).map_or(0.0, |left| self.face.kern_unscaled(left, id));
            let start = pen + kerning / em;
            pen = start + self.face.h_advance_unscaled(id) / em;
            (cell, start, pen)
        })
    }

    fn uv(&self, cell: usize, texels: Vec2) -> Vec2 {
        let corner = Vec2::new((cell % COLUMNS * CELL) as f32, (cell / COLUMNS * CELL) as f32);
        (corner + texels) / Vec2::new(self.atlas.width() as f32, self.atlas.height() as f32)
    }
}

fn corners(from: Vec2, to: Vec2) -> Vec4 {
    Vec4::new(from.x, from.y, to.x, to.y)
}

fn units_per_em(face: &FontRef<'_>) -> f32 {
    face.units_per_em().unwrap_or(1000.0)
}

/// A glyph's outline as straight edges, in texels of its cell.
fn outline(face: &FontRef<'_>, id: GlyphId) -> Vec<Vec4> {
    let place = |point: Point| ORIGIN + Vec2::new(point.x, -point.y) * (EM / units_per_em(face));
    let mut edges = Vec::new();
    for curve in face.outline(id).map(|outline| outline.curves).unwrap_or_default() {
        let (controls, pieces) = match curve {
            OutlineCurve::Line(a, b) => (vec![a, b], 1),
            OutlineCurve::Quad(a, b, c) => (vec![a, b, c], PIECES),
            OutlineCurve::Cubic(a, b, c, d) => (vec![a, b, c, d], PIECES),
        };
        let controls: Vec<Vec2> = controls.into_iter().map(place).collect();
        let at = |piece: usize| bezier(&controls, piece as f32 / pieces as f32);
        edges.extend((0..pieces).map(|piece| corners(at(piece), at(piece + 1))));
    }
    edges
}

/// Exact at both ends, so that an outline has no gaps.
fn bezier(controls: &[Vec2], t: f32) -> Vec2 {
    match controls {
        [point] => *point,
        _ => bezier(&controls[..controls.len() - 1], t) * (1.0 - t) + bezier(&controls[1..], t) * t,
    }
}
