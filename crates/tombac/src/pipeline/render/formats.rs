//! The formats of a pass's attachments: as Metal names them, and as they are stored here.

use tombac_msl::runtime::TexelConversion;
use wgpu::{Features, TextureFormatFeatureFlags};

use super::descriptor::MAX_COLOR_ATTACHMENTS;
use super::separate_stencil::{Output, Step};
use crate::base::error::{Result, ensure};
use crate::format::PixelFormat;
use crate::gpu::Gpu;

/// What a pipeline state and a pass must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PixelFormats {
    pub colors: [PixelFormat; MAX_COLOR_ATTACHMENTS],
    pub depth: PixelFormat,
    pub stencil: PixelFormat,
    pub samples: u32,
}

impl PixelFormats {
    /// Says how a pipeline state's formats differ from those of `pass`.
    pub fn ensure_match(&self, pass: &Self) -> Result<()> {
        let check = |name: &dyn std::fmt::Display, ours: PixelFormat, theirs: PixelFormat| {
            ensure!(
                ours == theirs,
                "for {name}, the render pipeline's pixel format ({ours}) does not match the \
                 framebuffer's pixel format ({theirs})"
            );
            Ok(())
        };
        for (index, (&ours, theirs)) in self.colors.iter().zip(pass.colors).enumerate() {
            check(&format_args!("color attachment {index}"), ours, theirs)?;
        }
        check(&"the depth attachment", self.depth, pass.depth)?;
        check(&"the stencil attachment", self.stencil, pass.stencil)?;
        let (ours, theirs) = (self.samples, pass.samples);
        ensure!(
            ours == theirs,
            "the render pipeline's sample count ({ours}) does not match the framebuffer's ({theirs})"
        );
        Ok(())
    }
}

/// How one colour attachment is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ColorFormat {
    pub format: wgpu::TextureFormat,
    /// The components that Metal's format has.
    pub components: wgpu::ColorWrites,
    /// What makes a colour one of Metal's format, if `format` holds more.
    pub conversion: Option<TexelConversion>,
    /// Whether the adapter blends it as Metal would.
    pub is_blendable: bool,
}

impl ColorFormat {
    /// Counts the fragments of each sample by blending, up to 2,048.
    pub const TALLY: Self = Self {
        format: wgpu::TextureFormat::R16Float,
        components: wgpu::ColorWrites::RED,
        conversion: None,
        is_blendable: true,
    };

    /// wgpu wants an attachment even where Metal has none.
    pub const PLACEHOLDER: Self = Self {
        format: wgpu::TextureFormat::R8Unorm,
        components: wgpu::ColorWrites::NONE,
        ..Self::TALLY
    };

    /// Metal's `format`, stored as `stored`.
    pub fn new(gpu: &Gpu, format: PixelFormat, stored: wgpu::TextureFormat) -> Self {
        let conversion = PixelFormat::from_wgpu(stored).and_then(|wider| format.rounding_in(wider));
        let blends =
            gpu.format_features(stored).flags.contains(TextureFormatFeatureFlags::BLENDABLE);
        let is_blendable = blends && conversion.is_none();
        Self { format: stored, components: format.write_mask(), conversion, is_blendable }
    }

    /// Whether its alpha counts as 1, whatever is stored.
    pub fn is_opaque(&self) -> bool {
        !self.components.contains(wgpu::ColorWrites::ALPHA)
    }
}

/// The attachments of one wgpu pass, which a pipeline variant is made for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Formats {
    pub colors: [Option<ColorFormat>; MAX_COLOR_ATTACHMENTS],
    pub depth_stencil: Option<wgpu::TextureFormat>,
    /// Which of the colours is [`ColorFormat::TALLY`].
    pub tally: Option<u32>,
}

impl Formats {
    /// Adds a placeholder if there is no attachment at all.
    pub fn new(
        mut colors: [Option<ColorFormat>; MAX_COLOR_ATTACHMENTS],
        depth_stencil: Option<wgpu::TextureFormat>,
    ) -> Self {
        if depth_stencil.is_none() && colors.iter().all(Option::is_none) {
            colors[0] = Some(ColorFormat::PLACEHOLDER);
        }
        Self { colors, depth_stencil, tally: None }
    }

    /// The colours up to the last that exists.
    pub fn used_colors(&self) -> &[Option<ColorFormat>] {
        &self.colors[..self.colors.iter().rposition(Option::is_some).map_or(0, |last| last + 1)]
    }

    /// A bit for each colour that the adapter can't blend.
    pub fn unblendable(&self) -> u8 {
        bits(self.colors.map(|color| color.is_some_and(|color| !color.is_blendable)))
    }

    /// Divides the colours among as few passes as the adapter's bytes per sample allow.
    pub fn pieces(&self, limits: &wgpu::Limits) -> Vec<Self> {
        let empty = Self { depth_stencil: self.depth_stencil, ..Self::default() };
        let mut pieces = vec![empty.clone()];
        for (index, color) in self.colors.into_iter().enumerate() {
            let last = pieces.len() - 1;
            pieces[last].colors[index] = color;
            if !pieces[last].fits(limits) {
                pieces[last].colors[index] = None;
                pieces.push(empty.clone());
                pieces[last + 1].colors[index] = color;
            }
        }
        pieces
    }

    /// The same with a tally beside the colours, if there is room for it.
    pub fn with_tally(&self, limits: &wgpu::Limits) -> Option<Self> {
        let free = self.colors.iter().position(Option::is_none)?;
        let mut formats = Self { tally: Some(free as u32), ..self.clone() };
        formats.colors[free] = Some(ColorFormat::TALLY);
        formats.fits(limits).then_some(formats)
    }

    /// The same with a tally in place of the colours.
    pub fn only_tally(&self) -> Self {
        let mut formats =
            Self { depth_stencil: self.depth_stencil, tally: Some(0), ..Self::default() };
        formats.colors[0] = Some(ColorFormat::TALLY);
        formats
    }

    /// The same with the stencil that is kept apart, in place of depth.
    pub fn on_stencil(&self) -> Self {
        Self { depth_stencil: Some(STENCIL_APART), ..self.clone() }
    }

    /// What a step of a draw into these is made in.
    pub fn for_step(&self, step: &Step) -> Self {
        let whole = if step.tests.uses_stencil() { self.on_stencil() } else { self.clone() };
        match step.output {
            Output::Marks => whole.only_tally(),
            Output::Colors => whole,
            Output::Nothing => Self { depth_stencil: whole.depth_stencil, ..Self::default() },
        }
    }

    fn fits(&self, limits: &wgpu::Limits) -> bool {
        let add = |bytes: u32, color: &ColorFormat| {
            bytes.next_multiple_of(color.format.target_component_alignment().unwrap_or(1))
                + color.format.target_pixel_byte_cost().unwrap_or(0)
        };
        self.colors.iter().flatten().fold(0, add) <= limits.max_color_attachment_bytes_per_sample
    }
}

/// The format that a stencil is drawn in if no texture can hold it beside depth.
pub(crate) const STENCIL_APART: wgpu::TextureFormat = wgpu::TextureFormat::Stencil8;

/// The format that a pass draws depth and stencil in, from those that they are stored in. Also
/// says whether that lacks the stencil, which then stays [apart](super::separate_stencil).
pub(crate) fn depth_stencil_format(
    gpu: &Gpu,
    depth: Option<wgpu::TextureFormat>,
    stencil: Option<wgpu::TextureFormat>,
) -> (Option<wgpu::TextureFormat>, bool) {
    let has_float_pair = gpu.caps.features.contains(Features::DEPTH32FLOAT_STENCIL8);
    match depth.filter(|depth| stencil.is_some() && !depth.has_stencil_aspect()) {
        None => (depth.or(stencil), false),
        Some(wgpu::TextureFormat::Depth32Float) if has_float_pair => {
            (Some(wgpu::TextureFormat::Depth32FloatStencil8), false)
        }
        depth => (depth, true),
    }
}

/// A bit for each colour attachment that is flagged.
pub(crate) fn bits(flags: [bool; MAX_COLOR_ATTACHMENTS]) -> u8 {
    flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u8::from(flag))
}
