//! The formats of a pass's attachments: as Metal names them, and as they are stored here.

use std::fmt;
use std::sync::Arc;

use tombac_msl::runtime::TexelConversion;
use wgpu::{Features, TextureFormatFeatureFlags};

use super::descriptor::MAX_COLOR_ATTACHMENTS;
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
        let check = |name: &dyn fmt::Display, ours: PixelFormat, theirs: PixelFormat| {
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
    /// The format of a tally: an attachment that counts each sample's fragments by blending, up to
    /// 2,048.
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
pub(crate) struct AttachmentFormats {
    pub colors: [Option<ColorFormat>; MAX_COLOR_ATTACHMENTS],
    pub depth_stencil: Option<wgpu::TextureFormat>,
    /// Which of the colours is [`ColorFormat::TALLY`].
    pub tally: Option<u32>,
}

impl AttachmentFormats {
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

    /// A bit for each colour that is one of the user's attachments.
    pub fn color_bits(&self) -> u8 {
        bits(self.colors.map(|color| color.is_some())) & !self.tally.map_or(0, |index| 1 << index)
    }

    /// Divides the colours among as few wgpu passes as the adapter's bytes per sample allow.
    fn groups(&self, bytes_per_sample: u32) -> Vec<Self> {
        let mut groups = vec![self.without_colors()];
        for (index, color) in self.colors.into_iter().enumerate() {
            let last = groups.len() - 1;
            groups[last].colors[index] = color;
            if !groups[last].fits(bytes_per_sample) {
                groups[last].colors[index] = None;
                groups.push(self.without_colors());
                groups[last + 1].colors[index] = color;
            }
        }
        groups
    }

    /// The same with a tally beside the colours, if there is room for it.
    pub fn with_tally(&self, bytes_per_sample: u32) -> Option<Self> {
        let free = self.colors.iter().position(Option::is_none)?;
        let mut formats = Self { tally: Some(free as u32), ..self.clone() };
        formats.colors[free] = Some(ColorFormat::TALLY);
        formats.fits(bytes_per_sample).then_some(formats)
    }

    /// The same with a tally in place of the colours.
    pub fn only_tally(&self) -> Self {
        let mut formats =
            Self { depth_stencil: self.depth_stencil, tally: Some(0), ..Self::default() };
        formats.colors[0] = Some(ColorFormat::TALLY);
        formats
    }

    pub fn without_colors(&self) -> Self {
        Self { depth_stencil: self.depth_stencil, ..Self::default() }
    }

    fn fits(&self, bytes_per_sample: u32) -> bool {
        let add = |bytes: u32, color: &ColorFormat| {
            bytes.next_multiple_of(color.format.target_component_alignment().unwrap_or(1))
                + color.format.target_pixel_byte_cost().unwrap_or(0)
        };
        self.colors.iter().flatten().fold(0, add) <= bytes_per_sample
    }
}

/// As in "color 0 + a tally + Depth32Float".
impl fmt::Display for AttachmentFormats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colors = (0..).zip(&self.colors).filter(|(_, color)| color.is_some());
        let colors = colors.map(|(index, _)| match self.tally == Some(index) {
            true => "a tally".to_owned(),
            false => format!("color {index}"),
        });
        let depth_stencil = self.depth_stencil.map(|format| format!("{format:?}"));
        f.write_str(&Vec::from_iter(colors.chain(depth_stencil)).join(" + "))
    }
}

/// How the attachments of a Metal pass are divided among wgpu passes.
pub(crate) struct PassFormats {
    /// The groups of attachments that wgpu allows together; nearly always one. Draws go to the
    /// first unless their plan says otherwise.
    pub groups: Vec<Arc<AttachmentFormats>>,
    /// The same with the stencil in place of depth, if the two are in separate textures; else none.
    pub stencil_groups: Vec<Arc<AttachmentFormats>>,
    /// A bit for each colour that the adapter can't blend.
    pub unblendable: u8,
    /// Whether the pass has several layers.
    pub is_layered: bool,
    /// The adapter's limit on the colours of one wgpu pass.
    pub bytes_per_sample: u32,
}

impl PassFormats {
    pub fn new(
        all: &AttachmentFormats,
        has_separate_stencil: bool,
        is_layered: bool,
        bytes_per_sample: u32,
    ) -> Self {
        let groups = all.groups(bytes_per_sample);
        let on_stencil = |group: &AttachmentFormats| {
            Arc::new(AttachmentFormats { depth_stencil: Some(SEPARATE_STENCIL), ..group.clone() })
        };
        Self {
            stencil_groups: groups
                .iter()
                .filter(|_| has_separate_stencil)
                .map(on_stencil)
                .collect(),
            groups: groups.into_iter().map(Arc::new).collect(),
            unblendable: bits(all.colors.map(|color| color.is_some_and(|it| !it.is_blendable))),
            is_layered,
            bytes_per_sample,
        }
    }
}

/// The format that a stencil is drawn in if no texture can hold it beside depth.
pub(crate) const SEPARATE_STENCIL: wgpu::TextureFormat = wgpu::TextureFormat::Stencil8;

/// The format that a pass draws depth and stencil in, from those that they are stored in. Also
/// says whether that lacks the stencil, which then has a texture of its own.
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
