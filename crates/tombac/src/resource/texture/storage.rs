//! The memory behind a texture and its views, and the moving of pixels in and out of it in
//! Metal's layout, however it is stored.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tombac_msl::runtime::{TexelConversion, TextureTraits};
use wgpu::{Extent3d, Origin3d, TextureAspect, TextureUsages};

use super::descriptor::{TextureDescriptor, TextureType, TextureUsage};
use crate::base::error::{Error, Result};
use crate::format::{self, Needs, PixelFormat, Texel};
use crate::gpu::{Gpu, GpuBuffer, GpuTexture, Identity};
use crate::replay::Replay;
use crate::replay::texture::proxy::{self, Proxy};
use crate::replay::texture::transfer::{self, Image, Rows};
use crate::resource::buffer::Buffer;

pub(crate) struct Storage {
    pub raw: GpuTexture,
    pub descriptor: TextureDescriptor,
    /// The format that `raw` is viewed in. If it is sRGB, `raw` itself may be its linear twin.
    pub stored: PixelFormat,
    /// What shaders must do to the texels that they read.
    pub reading: Option<TexelConversion>,
    /// What the adapter can do with the format of `raw`.
    pub flags: wgpu::TextureFormatFeatureFlags,
    /// Whether `raw` can be viewed as its sRGB or linear twin.
    pub has_twin: bool,
    pub home: Home,
    /// The stencil of a combined format that is stored as depth alone.
    pub stencil: Option<Arc<Storage>>,
    pub allocated_size: usize,
    pub proxies: Mutex<FxHashMap<proxy::Key, Arc<Proxy>>>,
    /// A copy for shaders to read while `raw` is being written.
    snapshot: OnceLock<GpuTexture>,
    _identity: Identity,
}

/// Where the pixels are kept in Metal's layout.
pub(crate) enum Home {
    /// In the wgpu texture alone.
    Own,
    /// In a buffer of every level and slice in turn. The wgpu texture has them decoded.
    Blocks(GpuBuffer),
    /// In a texture of another format. The wgpu texture is a mirror, filled before each use.
    Texture(Arc<Storage>),
    /// In a buffer, with the wgpu texture as a mirror.
    Buffer { buffer: Buffer, offset: usize, bytes_per_row: usize },
}

/// A box of pixels in one plane of one level. `z` counts slices, or depth in a 3D texture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Area {
    pub level: u32,
    pub origin: Origin3d,
    pub size: Extent3d,
    pub aspect: TextureAspect,
}

impl TextureDescriptor {
    /// The format that such a texture is stored in.
    pub(crate) fn stored_format(&self, gpu: &Gpu) -> Result<PixelFormat> {
        let Self { pixel_format: format, sample_count, .. } = *self;
        format.stored_as(self.needs(), |native| gpu.format_features(native)).ok_or_else(|| {
            Error::unsupported(format!(
                "this adapter has no {format} textures with a sample_count of {sample_count}"
            ))
        })
    }

    fn needs(&self) -> Needs {
        let Self { pixel_format: format, usage, .. } = *self;
        let is_multisample = self.texture_type.is_multisample();
        let (block_width, block_height) = format.block_size();
        Needs {
            written: usage.allows_writes() && format.is_color_renderable() && !is_multisample,
            rendered: usage.allows(TextureUsage::RENDER_TARGET) && block_width == 1
                || is_multisample,
            blended: usage.contains(TextureUsage::RENDER_TARGET),
            sample_count: u32::try_from(self.sample_count).unwrap_or(u32::MAX),
            decoded: self.texture_type == TextureType::D3
                || !self.width.is_multiple_of(block_width)
                || !self.height.is_multiple_of(block_height),
        }
    }

    /// The bytes of the levels before `level`, in `format` and without padding.
    fn bytes_before(&self, level: usize, format: PixelFormat) -> usize {
        let sizes = (0..level).map(|level| self.level_size(level));
        let slice = sizes.map(|size| format.bytes_per_image(size.width, size.height) * size.depth);
        slice.sum::<usize>() * self.slice_count() * self.sample_count
    }
}

impl Storage {
    /// Allocates for a descriptor that has been checked.
    pub fn new(gpu: &Gpu, descriptor: &TextureDescriptor, mut home: Home) -> Result<Self> {
        let (format, stored) = (descriptor.pixel_format, descriptor.stored_format(gpu)?);
        let (needs, levels) = (descriptor.needs(), descriptor.mipmap_level_count);
        let native = stored.to_wgpu().expect("a stored format is one of wgpu's");
        let native = if needs.written { native.remove_srgb_suffix() } else { native };
        let twin = match native.has_srgb_suffix() {
            true => native.remove_srgb_suffix(),
            false => native.add_srgb_suffix(),
        };

        let mut usage =
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        usage.set(TextureUsages::STORAGE_BINDING, needs.written);
        // Mipmaps, and copies of depth and stencil, are drawn.
        let is_drawn = needs.rendered
            || native.is_depth_stencil_format()
            || levels > 1 && format.is_color_renderable();
        // The planes of a 3D texture are drawn elsewhere and copied. wgpu can't attach two of them
        // to one pass, and Vulkan's validation layer warns of its barriers for such a target.
        if is_drawn && descriptor.texture_type != TextureType::D3 {
            usage |= gpu.format_features(native).allowed_usages & TextureUsages::RENDER_ATTACHMENT;
        }
        let raw = GpuTexture::new(
            gpu,
            &wgpu::TextureDescriptor {
                label: None,
                size: allocated_extent(gpu, descriptor),
                mip_level_count: levels as u32,
                sample_count: needs.sample_count,
                dimension: match descriptor.texture_type {
                    TextureType::D3 => wgpu::TextureDimension::D3,
                    _ => wgpu::TextureDimension::D2,
                },
                format: native,
                usage,
                view_formats: &[twin],
                texture_binding_view_dimension: None,
            },
        )?;
        if format.block_size() != stored.block_size() {
            let size = descriptor.bytes_before(levels, format) as u64;
            home = Home::Blocks(GpuBuffer::new(gpu, size, GpuBuffer::EVERY_USE)?);
        }
        let mut storage =
            Self { has_twin: twin != native, home, ..Self::wrap(gpu, raw, descriptor, stored) };
        if format.has_stencil() && !stored.has_stencil() {
            let plane =
                TextureDescriptor { pixel_format: PixelFormat::Stencil8, ..descriptor.clone() };
            let stencil = Self::new(gpu, &plane, Home::Own)?;
            storage.allocated_size += stencil.allocated_size;
            storage.stencil = Some(Arc::new(stencil));
        }
        Ok(storage)
    }

    pub fn wrap(
        gpu: &Gpu,
        raw: GpuTexture,
        descriptor: &TextureDescriptor,
        stored: PixelFormat,
    ) -> Self {
        let allocated_size = descriptor.bytes_before(descriptor.mipmap_level_count, stored);
        Self {
            flags: gpu.format_features(raw.format()).flags,
            raw,
            descriptor: descriptor.clone(),
            stored,
            reading: descriptor.pixel_format.reading_from(stored),
            has_twin: false,
            home: Home::Own,
            stencil: None,
            allocated_size,
            proxies: Mutex::default(),
            snapshot: OnceLock::new(),
            _identity: gpu.registry.register(allocated_size as u64),
        }
    }

    /// A texture like `raw`, made on first use.
    pub fn snapshot(&self, gpu: &Gpu) -> Result<&GpuTexture> {
        if let Some(snapshot) = self.snapshot.get() {
            return Ok(snapshot);
        }
        let (raw, format) = (&self.raw, self.raw.format());
        let drawn = raw.usage() & TextureUsages::RENDER_ATTACHMENT;
        let made = GpuTexture::new(
            gpu,
            &wgpu::TextureDescriptor {
                label: Some("snapshot"),
                size: raw.size(),
                mip_level_count: raw.mip_level_count(),
                sample_count: raw.sample_count(),
                dimension: raw.dimension(),
                format,
                usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | drawn,
                view_formats: &[format.add_srgb_suffix(), format.remove_srgb_suffix()],
                texture_binding_view_dimension: None,
            },
        )?;
        Ok(self.snapshot.get_or_init(|| made))
    }

    pub fn is_mirror(&self) -> bool {
        matches!(self.home, Home::Texture(_) | Home::Buffer { .. })
    }

    /// Whether the two are one buffer or one texture in Metal.
    pub fn shares_home_with(&self, other: &Self) -> bool {
        fn owner(storage: &Storage) -> &Storage {
            if let Home::Texture(home) = &storage.home { home } else { storage }
        }
        match (&self.home, &other.home) {
            (Home::Buffer { buffer: ours, .. }, Home::Buffer { buffer: theirs, .. }) => {
                ours.gpu_buffer().id() == theirs.gpu_buffer().id()
            }
            _ => std::ptr::eq(owner(self), owner(other)),
        }
    }

    /// The layout of a texel or block in Metal's memory.
    pub fn memory(&self, aspect: TextureAspect) -> Texel {
        self.descriptor.pixel_format.memory(aspect)
    }

    /// The size of an area in Metal's texels or blocks.
    pub fn blocks(&self, area: Area) -> Extent3d {
        let Extent3d { width, height, .. } = area.size;
        let (columns, rows) =
            self.descriptor.pixel_format.blocks_in(width as usize, height as usize);
        Extent3d { width: columns as u32, height: rows as u32, ..area.size }
    }

    /// The corner of an area in the wgpu texture.
    pub fn image(&self, area: Area) -> Image<'_> {
        let Area { level, origin, aspect, .. } = area;
        let plane = self.stencil.as_deref().filter(|_| aspect == TextureAspect::StencilOnly);
        let Self { raw, stored, .. } = plane.unwrap_or(self);
        Image { raw, texel: stored.memory(aspect), aspect, level, origin }
    }

    /// Fills an area of the wgpu texture, and of no home. `rows` may have any uncompressed layout.
    pub fn upload(&self, cx: &mut Replay<'_>, rows: Rows, area: Area) -> Result<()> {
        self.unfold(rows, area).try_for_each(|(rows, area)| {
            transfer::upload(cx, rows, self.image(area), self.blocks(area))
        })
    }

    /// The reverse of [`Self::upload`].
    pub fn download(&self, cx: &mut Replay<'_>, area: Area, rows: Rows) -> Result<()> {
        self.unfold(rows, area).try_for_each(|(rows, area)| {
            transfer::download(cx, self.image(area), rows, self.blocks(area))
        })
    }

    /// Writes an area from rows in Metal's layout. Blocks that need decoding are read back, so
    /// the pass must allow that.
    pub fn write(&self, cx: &mut Replay<'_>, rows: Rows, area: Area) -> Result<()> {
        if let Home::Blocks(_) = self.home {
            let bytes = transfer::read_now(cx, rows, self.blocks(area))?;
            return self.write_bytes(cx, &bytes, area);
        }
        self.upload(cx, rows, area)?;
        self.write_back(cx, area)
    }

    /// Writes an area from bytes in Metal's layout, without padding.
    pub fn write_bytes(&self, cx: &mut Replay<'_>, bytes: &[u8], area: Area) -> Result<()> {
        let (texel, blocks) = (self.memory(area.aspect), self.blocks(area));
        let Home::Blocks(buffer) = &self.home else {
            return transfer::from_host(cx, bytes, texel, blocks, |cx, rows, band| {
                self.write(cx, rows, self.band(area, band))
            });
        };
        let kept = self.kept_blocks(buffer, area);
        transfer::from_host(cx, bytes, texel, blocks, |cx, rows, (y, z, size)| {
            transfer::copy_rows(cx, rows, kept.at(y, z), size)
        })?;

        let format = self.descriptor.pixel_format;
        let decoded = format.wider().unwrap_or(format).memory(area.aspect);
        let (width, height) = (area.size.width as usize, area.size.height as usize);
        let size = Extent3d { depth_or_array_layers: 1, ..area.size };
        (0..).zip(bytes.chunks(format.bytes_per_image(width, height))).try_for_each(|(z, bytes)| {
            let pixels = format::decode(format, bytes, width, height)?;
            transfer::from_host(cx, &pixels, decoded, size, |cx, rows, (y, _, size)| {
                transfer::upload(cx, rows, self.image(area).at(y, z), size)
            })
        })
    }

    /// Reads an area into rows in Metal's layout.
    pub fn read(&self, cx: &mut Replay<'_>, area: Area, rows: Rows) -> Result<()> {
        if let Home::Blocks(buffer) = &self.home {
            return transfer::copy_rows(
                cx,
                self.kept_blocks(buffer, area),
                rows,
                self.blocks(area),
            );
        }
        self.refresh(cx, area)?;
        self.download(cx, area, rows)
    }

    /// Copies an area to one as large in `target`, whose texels are as large too.
    pub fn copy_to(&self, cx: &mut Replay<'_>, from: Area, target: &Self, to: Area) -> Result<()> {
        let memory = [self.memory(from.aspect), target.memory(to.aspect)];
        let is_plain = |storage: &Self| {
            matches!(storage.home, Home::Own) && storage.descriptor.folded_width().is_none()
        };
        if is_plain(self) && is_plain(target) {
            return transfer::copy(
                cx,
                self.image(from),
                target.image(to),
                memory,
                self.blocks(from),
            );
        }
        self.through_scratch(cx, from, |cx, rows, band| {
            self.read(cx, self.band(from, band), rows)?;
            target.write(cx, Rows { texel: memory[1], ..rows }, target.band(to, band))
        })
    }

    /// Fills an area of a mirror from its home.
    pub fn refresh(&self, cx: &mut Replay<'_>, area: Area) -> Result<()> {
        match &self.home {
            Home::Own | Home::Blocks(_) => Ok(()),
            Home::Texture(home) => self.through_scratch(cx, area, |cx, rows, band| {
                let area = self.band(area, band);
                home.read(cx, area, Rows { texel: home.memory(area.aspect), ..rows })?;
                self.upload(cx, rows, area)
            }),
            Home::Buffer { buffer, offset, bytes_per_row } => {
                let rows = self.rows_in(cx.read_buffer(buffer), *offset, *bytes_per_row, 0, area);
                self.upload(cx, rows, area)
            }
        }
    }

    /// Sends an area of a mirror home.
    pub fn write_back(&self, cx: &mut Replay<'_>, area: Area) -> Result<()> {
        match &self.home {
            Home::Own | Home::Blocks(_) => Ok(()),
            Home::Texture(home) => self.through_scratch(cx, area, |cx, rows, band| {
                let area = self.band(area, band);
                self.download(cx, area, rows)?;
                home.write(cx, Rows { texel: home.memory(area.aspect), ..rows }, area)
            }),
            Home::Buffer { buffer, offset, bytes_per_row } => {
                let rows = self.rows_in(cx.write_buffer(buffer), *offset, *bytes_per_row, 0, area);
                self.download(cx, area, rows)
            }
        }
    }

    /// Lends `change` the rows that an area of a mirror has in its home. The area is one band.
    pub fn change_home(
        &self,
        cx: &mut Replay<'_>,
        area: Area,
        change: impl FnOnce(&mut Replay<'_>, Rows) -> Result<()>,
    ) -> Result<()> {
        match &self.home {
            Home::Own | Home::Blocks(_) => Ok(()),
            Home::Texture(home) => {
                transfer::with_scratch_rows(cx, home.memory(area.aspect), area.size, |cx, rows| {
                    home.read(cx, area, rows)?;
                    change(cx, rows)?;
                    home.write(cx, rows, area)
                })
            }
            Home::Buffer { buffer, offset, bytes_per_row } => {
                let rows = self.rows_in(cx.write_buffer(buffer), *offset, *bytes_per_row, 0, area);
                change(cx, rows)
            }
        }
    }

    /// The part of `area` that a band of its blocks covers.
    pub fn band(&self, area: Area, (y, z, blocks): transfer::Band) -> Area {
        let block_height = self.descriptor.pixel_format.block_size().1 as u32;
        let (y, height) = (y * block_height, blocks.height * block_height);
        let origin = Origin3d { y: area.origin.y + y, z: area.origin.z + z, ..area.origin };
        let size =
            Extent3d { width: area.size.width, height: height.min(area.size.height - y), ..blocks };
        Area { origin, size, ..area }
    }

    /// Visits each band of an area, with scratch rows in Metal's layout.
    fn through_scratch(
        &self,
        cx: &mut Replay<'_>,
        area: Area,
        visit: impl Fn(&mut Replay<'_>, Rows, transfer::Band) -> Result<()>,
    ) -> Result<()> {
        transfer::through_scratch(cx, self.memory(area.aspect), self.blocks(area), visit)
    }

    fn kept_blocks<'a>(&self, buffer: &'a GpuBuffer, area: Area) -> Rows<'a> {
        let (level, format) = (area.level as usize, self.descriptor.pixel_format);
        let size = self.descriptor.level_size(level);
        let pitch =
            (format.bytes_per_row(size.width), format.bytes_per_image(size.width, size.height));
        self.rows_in(buffer, self.descriptor.bytes_before(level, format), pitch.0, pitch.1, area)
    }

    /// The rows of an area, in a level that starts at `offset`.
    fn rows_in<'a>(
        &self,
        buffer: &'a GpuBuffer,
        offset: usize,
        bytes_per_row: usize,
        bytes_per_image: usize,
        area: Area,
    ) -> Rows<'a> {
        let format = self.descriptor.pixel_format;
        let (block_width, block_height) = format.block_size();
        let offset = offset + area.origin.x as usize / block_width * format.bytes_per_block();
        let rows = Rows {
            buffer,
            offset: offset as u64,
            bytes_per_row: bytes_per_row as u64,
            bytes_per_image: bytes_per_image as u64,
            texel: self.memory(area.aspect),
        };
        rows.at(area.origin.y / block_height as u32, area.origin.z)
    }

    /// Cuts a run of a long texture buffer into rectangles of the wgpu texture.
    fn unfold<'a>(&self, rows: Rows<'a>, area: Area) -> impl Iterator<Item = (Rows<'a>, Area)> {
        const FOLD: u32 = TextureTraits::FOLD;
        let is_folded = self.descriptor.folded_width().is_some();
        let (start, end) = (area.origin.x, area.origin.x + area.size.width);
        let head_end = start.next_multiple_of(FOLD).min(end);
        let tail_start = (end - end % FOLD).max(head_end);
        let runs = [start..head_end, head_end..tail_start, tail_start..end];
        let pieces =
            runs.into_iter().filter(move |run| is_folded && !run.is_empty()).map(move |run| {
                let (length, bytes) = (run.end - run.start, u64::from(rows.texel.bytes));
                let origin = Origin3d { x: run.start % FOLD, y: run.start / FOLD, z: 0 };
                let size = Extent3d {
                    width: length.min(FOLD),
                    height: length.div_ceil(FOLD),
                    ..area.size
                };
                let offset = rows.offset + u64::from(run.start - start) * bytes;
                let bytes_per_row = u64::from(FOLD) * bytes;
                (Rows { offset, bytes_per_row, ..rows }, Area { origin, size, ..area })
            });
        pieces.chain((!is_folded).then_some((rows, area)))
    }
}

/// Any six slices of a square array can be viewed as a cube, but wgpu prepares a texture for that
/// only if its layers are a multiple of six.
fn allocated_extent(gpu: &Gpu, descriptor: &TextureDescriptor) -> Extent3d {
    let extent = descriptor.extent();
    let padded = extent.depth_or_array_layers.next_multiple_of(6);
    let may_be_cube = descriptor.texture_type == TextureType::D2Array
        && extent.width == extent.height
        && extent.depth_or_array_layers > 6
        && padded <= gpu.caps.limits.max_texture_array_layers;
    if may_be_cube { Extent3d { depth_or_array_layers: padded, ..extent } } else { extent }
}
