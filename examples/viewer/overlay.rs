//! The text over a frame: the scene's captions, the status lines and a diagnostic.

use glam::camera::rh::proj::directx::orthographic;
use glam::{Vec2, Vec3, Vec4};
use tombac::{RenderPassColorAttachmentDescriptor, RenderPassDescriptor};
use tombac_kit::Result;

use crate::font::{Font, Glyph};
use crate::scene::Frame;
use crate::stage::Stage;

/// The em of the text, in points.
const TEXT_SIZE: f32 = 13.0;
const LINE_HEIGHT: f32 = 1.3;
/// The space around a block of text, in ems.
const PADDING: f32 = 0.45;
const SHADE: Vec4 = Vec4::new(0.0, 0.0, 0.0, 0.94);
const ALARM: Vec4 = Vec4::new(0.12, 0.0, 0.0, 0.96);

pub struct Overlay {
    stage: Stage,
    /// Made when the first text appears.
    font: Option<Font>,
}

impl Overlay {
    pub fn new(stage: &Stage) -> Self {
        Self { stage: stage.clone(), font: None }
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        status: &[String],
        problem: Option<&str>,
    ) -> Result<()> {
        if frame.captions.is_empty() && status.is_empty() && problem.is_none() {
            return Ok(());
        }
        // The font is made on first use, since a frame without text needs none.
        let new_font = || Font::new(&self.stage, epaint_default_fonts::HACK_REGULAR);
        let font = self.font.take().map_or_else(new_font, Ok)?;
        let font = self.font.insert(font);
        let size = TEXT_SIZE * frame.view.scale_factor() as f32;
        let (mut blocks, margin) = (Blocks { font, size, glyphs: Vec::new() }, size * 0.6);
        for (anchor, caption) in &frame.captions {
            blocks.add(&[caption], *anchor - Vec2::Y * margin, Vec2::new(0.5, 1.0), SHADE);
        }
        blocks.add(status, Vec2::splat(margin), Vec2::ZERO, SHADE);
        if let Some(problem) = problem {
            // An error is wrapped and cut to the room that the status lines leave.
            let room = ((frame.size - 4.0 * margin)
                / Vec2::new(font.width("m", size), size * LINE_HEIGHT))
            .max(Vec2::ONE);
            let mut lines = wrap(problem, room.x as usize);
            lines.truncate((room.y as usize).saturating_sub(status.len() + 1).max(1));
            blocks.add(&lines, Vec2::new(margin, frame.size.y - margin), Vec2::Y, ALARM);
        }

        let mut pass = RenderPassDescriptor::default();
        pass.color_attachments[0] =
            RenderPassColorAttachmentDescriptor::load(frame.view.current_drawable()?.texture());
        let mut encoder = frame.commands.new_render_command_encoder(&pass);
        let pixels_to_clip = orthographic(0.0, frame.size.x, frame.size.y, 0.0, -1.0, 1.0);
        font.draw(&mut encoder, &blocks.glyphs, pixels_to_clip, (Vec3::ZERO, 0.0));
        encoder.end_encoding();
        Ok(())
    }
}

struct Blocks<'a> {
    font: &'a Font,
    size: f32,
    glyphs: Vec<Glyph>,
}

impl Blocks<'_> {
    /// Adds lines on a background, placed so that the fraction `pivot` of it is at `anchor`.
    fn add(&mut self, lines: &[impl AsRef<str>], anchor: Vec2, pivot: Vec2, background: Vec4) {
        let Self { font, size, .. } = *self;
        let widths = lines.iter().map(|line| font.width(line.as_ref(), size));
        let Some(width) = widths.reduce(f32::max) else { return };
        let (step, padding) = ((size * LINE_HEIGHT).round(), (size * PADDING).round());
        let extent =
            (Vec2::new(width, step * lines.len() as f32) + Vec2::new(2.0, 1.0) * padding).ceil();
        let corner = (anchor - pivot * extent).round();
        self.glyphs.push(font.rectangle(corner, corner + extent, background));
        for (row, line) in lines.iter().enumerate() {
            let baseline = (0.5 * padding + step * row as f32 + size).round();
            self.glyphs.extend(font.lay_out(
                line.as_ref(),
                corner + Vec2::new(padding, baseline),
                size,
                Vec4::ONE,
            ));
        }
    }
}

fn wrap(text: &str, columns: usize) -> Vec<String> {
    let pieces = |line: &str| {
        let characters: Vec<char> = line.replace('\t', "    ").chars().collect();
        characters.chunks(columns).map(String::from_iter).collect::<Vec<_>>()
    };
    text.lines().flat_map(pieces).collect()
}
