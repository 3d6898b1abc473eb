//! The description of a render pass: its attachments, and how each starts and ends.

use std::ops::{Deref, DerefMut};

use crate::base::enumeration::metal_enum;
use crate::pipeline::render::descriptor::MAX_COLOR_ATTACHMENTS;
use crate::record::timestamps::{
    MAX_SAMPLE_BUFFER_ATTACHMENTS, RenderPassSampleBufferAttachmentDescriptor,
};
use crate::resource::buffer::Buffer;
use crate::resource::texture::Texture;

metal_enum! {
    /// What an attachment holds when its pass starts.
    #[doc(alias = "MTLLoadAction")]
    #[derive(Default)]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum LoadAction {
        /// Anything.
        #[default]
        DontCare = 0,
        /// What its texture held.
        Load = 1,
        /// Its clear value.
        Clear = 2,
    }

    /// What is kept of an attachment when its pass ends.
    #[doc(alias = "MTLStoreAction")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum StoreAction {
        /// Nothing.
        #[default]
        DontCare = 0,
        /// Its texture gets the result.
        Store = 1,
        /// Its resolve texture gets one value for each pixel's samples.
        MultisampleResolve = 2,
        /// Both textures get their result.
        StoreAndMultisampleResolve = 3,
        /// The encoder will say, before it ends.
        Unknown = 4,
    }

    /// Which of a pixel's depths a resolve keeps.
    #[doc(alias = "MTLMultisampleDepthResolveFilter")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum MultisampleDepthResolveFilter {
        /// That of the first sample.
        #[default]
        Sample0 = 0,
        /// The least.
        Min = 1,
        /// The greatest.
        Max = 2,
    }

    /// Which of a pixel's stencil values a resolve keeps.
    #[doc(alias = "MTLMultisampleStencilResolveFilter")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum MultisampleStencilResolveFilter {
        /// That of the first sample.
        #[default]
        Sample0 = 0,
        /// That of the sample that the depth resolve filter picks.
        DepthResolvedSample = 1,
    }
}

impl StoreAction {
    pub(crate) const fn stores(self) -> bool {
        matches!(self, Self::Store | Self::StoreAndMultisampleResolve)
    }

    pub(crate) const fn resolves(self) -> bool {
        matches!(self, Self::MultisampleResolve | Self::StoreAndMultisampleResolve)
    }
}

/// The value that a colour attachment is cleared to; opaque black by default.
#[doc(alias = "MTLClearColor")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct ClearColor {
    /// Red.
    pub red: f64,
    /// Green.
    pub green: f64,
    /// Blue.
    pub blue: f64,
    /// Alpha.
    pub alpha: f64,
}

impl ClearColor {
    /// A colour from its components, which are linear for an sRGB attachment.
    #[doc(alias = "MTLClearColorMake")]
    pub const fn new(red: f64, green: f64, blue: f64, alpha: f64) -> Self {
        Self { red, green, blue, alpha }
    }
}

impl Default for ClearColor {
    fn default() -> Self {
        Self::new(0.0, 0.0, 0.0, 1.0)
    }
}

impl From<[f64; 4]> for ClearColor {
    fn from([red, green, blue, alpha]: [f64; 4]) -> Self {
        Self { red, green, blue, alpha }
    }
}

/// What colour, depth and stencil attachments have in common. Each of them dereferences to it.
#[doc(alias = "MTLRenderPassAttachmentDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderPassAttachmentDescriptor {
    /// The texture that is drawn into. Without one there is no attachment.
    pub texture: Option<Texture>,
    /// Its mipmap level.
    pub level: usize,
    /// Its array element or cube face.
    pub slice: usize,
    /// Its plane, if it is 3D.
    pub depth_plane: usize,
    /// The texture that a multisample resolve writes.
    pub resolve_texture: Option<Texture>,
    /// The mipmap level of the resolve texture.
    pub resolve_level: usize,
    /// The array element or cube face of the resolve texture.
    pub resolve_slice: usize,
    /// The plane of the resolve texture, if it is 3D.
    pub resolve_depth_plane: usize,
    /// How the pass starts; by default `DontCare` for colour, and otherwise `Clear`.
    pub load_action: LoadAction,
    /// How the pass ends; by default `Store` for colour, and otherwise `DontCare`.
    pub store_action: StoreAction,
}

impl RenderPassAttachmentDescriptor {
    /// The default of a depth or stencil attachment.
    fn cleared() -> Self {
        Self { load_action: LoadAction::Clear, ..Self::default() }
    }
}

/// A colour attachment of a pass.
#[doc(alias = "MTLRenderPassColorAttachmentDescriptor")]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderPassColorAttachmentDescriptor {
    attachment: RenderPassAttachmentDescriptor,
    /// What [`LoadAction::Clear`] writes.
    pub clear_color: ClearColor,
}

impl Default for RenderPassColorAttachmentDescriptor {
    fn default() -> Self {
        let store_action = StoreAction::Store;
        Self {
            attachment: RenderPassAttachmentDescriptor { store_action, ..Default::default() },
            clear_color: ClearColor::default(),
        }
    }
}

/// The depth attachment of a pass.
#[doc(alias = "MTLRenderPassDepthAttachmentDescriptor")]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderPassDepthAttachmentDescriptor {
    attachment: RenderPassAttachmentDescriptor,
    /// What [`LoadAction::Clear`] writes, from 0 to 1; 1 by default.
    pub clear_depth: f64,
    /// Which sample a resolve keeps.
    pub depth_resolve_filter: MultisampleDepthResolveFilter,
}

impl Default for RenderPassDepthAttachmentDescriptor {
    fn default() -> Self {
        Self {
            attachment: RenderPassAttachmentDescriptor::cleared(),
            clear_depth: 1.0,
            depth_resolve_filter: MultisampleDepthResolveFilter::Sample0,
        }
    }
}

/// The stencil attachment of a pass.
#[doc(alias = "MTLRenderPassStencilAttachmentDescriptor")]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderPassStencilAttachmentDescriptor {
    attachment: RenderPassAttachmentDescriptor,
    /// What [`LoadAction::Clear`] writes; 0 by default.
    pub clear_stencil: u32,
    /// Which sample a resolve keeps.
    pub stencil_resolve_filter: MultisampleStencilResolveFilter,
}

impl Default for RenderPassStencilAttachmentDescriptor {
    fn default() -> Self {
        Self {
            attachment: RenderPassAttachmentDescriptor::cleared(),
            clear_stencil: 0,
            stencil_resolve_filter: MultisampleStencilResolveFilter::Sample0,
        }
    }
}

macro_rules! attachment_kinds {
    ($($kind:ident { $clear:ident: $value:ty })*) => {$(
        impl $kind {
            /// An attachment that starts as `value`, with the default store action.
            pub fn clear(texture: &Texture, value: $value) -> Self {
                let mut descriptor = Self { $clear: value, ..Self::load(texture) };
                descriptor.load_action = LoadAction::Clear;
                descriptor
            }

            /// An attachment that starts as the texture is, with the default store action.
            pub fn load(texture: &Texture) -> Self {
                let mut descriptor = Self::default();
                descriptor.texture = Some(texture.clone());
                descriptor.load_action = LoadAction::Load;
                descriptor
            }
        }

        impl Deref for $kind {
            type Target = RenderPassAttachmentDescriptor;

            fn deref(&self) -> &Self::Target {
                &self.attachment
            }
        }

        impl DerefMut for $kind {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.attachment
            }
        }
    )*};
}

attachment_kinds! {
    RenderPassColorAttachmentDescriptor { clear_color: ClearColor }
    RenderPassDepthAttachmentDescriptor { clear_depth: f64 }
    RenderPassStencilAttachmentDescriptor { clear_stencil: u32 }
}

/// The destination of a render encoder's draws.
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// let target = |format| {
///     let mut descriptor = TextureDescriptor::texture_2d(format, 1, 1, false);
///     descriptor.usage = TextureUsage::RENDER_TARGET;
///     device.new_texture(&descriptor)
/// };
/// let (color, depth) = (target(PixelFormat::RG8Unorm)?, target(PixelFormat::Depth32Float)?);
/// let mut pass = RenderPassDescriptor::clear(&color, ClearColor::new(1.0, 0.2, 0.0, 1.0));
/// pass.depth_attachment = RenderPassDepthAttachmentDescriptor::clear(&depth, 0.5);
/// pass.depth_attachment.store_action = StoreAction::Store;
///
/// let commands = device.new_command_queue().new_command_buffer();
/// commands.new_render_command_encoder(&pass).end_encoding();
/// commands.commit();
/// commands.wait_until_completed()?;
/// assert_eq!(color.to_vec::<u8>(0, 0)?, [255, 51]);
/// assert_eq!(depth.to_vec::<f32>(0, 0)?, [0.5]);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLRenderPassDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderPassDescriptor {
    /// The colour attachments, by `[[color(n)]]`.
    pub color_attachments: [RenderPassColorAttachmentDescriptor; MAX_COLOR_ATTACHMENTS],
    /// The depth attachment.
    pub depth_attachment: RenderPassDepthAttachmentDescriptor,
    /// The stencil attachment, in the depth attachment's texture or in its own.
    pub stencil_attachment: RenderPassStencilAttachmentDescriptor,
    /// The buffer that gets visibility results.
    pub visibility_result_buffer: Option<Buffer>,
    /// The width that drawing is confined to, or 0 for that of the smallest attachment.
    pub render_target_width: usize,
    /// The height that drawing is confined to, or 0 for that of the smallest attachment.
    pub render_target_height: usize,
    /// The layers that `[[render_target_array_index]]` chooses from, or 0 for one. They are the
    /// slices of each attachment from its `slice` on, or its depth planes from `depth_plane` on.
    pub render_target_array_length: usize,
    /// The sample count of a pass without attachments, or 0 for one sample.
    pub default_raster_sample_count: usize,
    /// The timestamps that the pass takes.
    pub sample_buffer_attachments:
        [RenderPassSampleBufferAttachmentDescriptor; MAX_SAMPLE_BUFFER_ATTACHMENTS],
}

impl RenderPassDescriptor {
    /// A pass that clears and stores one colour attachment.
    pub fn clear(texture: &Texture, color: ClearColor) -> Self {
        let mut descriptor = Self::default();
        descriptor.color_attachments[0] =
            RenderPassColorAttachmentDescriptor::clear(texture, color);
        descriptor
    }
}
