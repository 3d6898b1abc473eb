//! The attachments of a pass, and the wgpu pass that is open on them.
//!
//! Metal's rule: attachments are loaded once and stored once, whatever their sizes, with depth
//! and stencil in one texture or two. wgpu wants them all of one size and those two together, so
//! stand-ins take the place of the others, or the stencil stays apart. A pass may have to be ended
//! at any draw and begun again, so every wgpu pass stores what it has.

use std::sync::Arc;

use smallvec::SmallVec;
use wgpu::{LoadOp, TextureAspect};

use super::image::TargetImage;
use super::open_pass::OpenPass;
use super::resolve;
use super::visibility::Visibility;
use crate::base::error::Result;
use crate::pipeline::render::formats::{
    AttachmentFormats, ColorFormat, PassFormats, SEPARATE_STENCIL,
};
use crate::pipeline::render::plan::DrawPlan;
use crate::record::debug::DebugCommand;
use crate::record::render::RenderPass;
use crate::record::render::framebuffer::{DEPTH, Framebuffer, STENCIL, TARGETS, Target};
use crate::record::render::pass_descriptor::{LoadAction, StoreAction};
use crate::replay::Replay;
use crate::replay::texture::scratch::Purpose;
use crate::replay::texture::staging::Staging;
use crate::resource::texture::attachment::Attachment;

pub(super) struct Attachments<'p> {
    pub framebuffer: &'p Framebuffer,
    stores: &'p [StoreAction; TARGETS],
    label: Option<&'p str>,
    /// What is drawn into: the colours, depth, and the stencil unless it is beside depth.
    images: [Option<TargetImage>; TARGETS],
    /// The clears that no wgpu pass has made yet.
    clears: [Option<[f64; 4]>; TARGETS],
    /// Whether wgpu passes resolve the colours that they can, and whether one has.
    resolves: bool,
    has_resolved: bool,
    /// The copies around attachments whose pixels live elsewhere.
    staging: Staging,
    /// Set for as long as a side pass lasts. No wgpu pass may be open when it changes.
    pub side: Option<SideTargets>,
    open: Option<OpenPass>,
    has_begun: bool,
    /// Whether each wgpu pass starts a batch, so that vertex pre-passes can run just ahead of it.
    /// They can't in a pass whose draws may write what they read.
    starts_batches: bool,
    debug_groups: SmallVec<[&'p str; 4]>,
    visibility: Option<Visibility>,
}

/// What a side pass draws into, in place of the first group of attachments.
pub(super) struct SideTargets {
    pub formats: Arc<AttachmentFormats>,
    /// Takes the place of the image for depth and stencil.
    pub depth_copy: Option<TargetImage>,
    pub tally: Option<TargetImage>,
}

impl<'p> Attachments<'p> {
    /// Makes the stand-ins, and loads them.
    pub fn begin(
        cx: &mut Replay<'_>,
        pass: &'p RenderPass,
        framebuffer: &'p Framebuffer,
        label: Option<&'p str>,
    ) -> Result<Self> {
        // An attachment that is a view in another format, or lies over a buffer, is copied in first.
        let mut staging = Staging::for_attachments(pass.lists().any(|list| list.writes));
        for (target, store) in framebuffer.targets.iter().zip(&pass.stores) {
            let Some(target) = target else { continue };
            target.image.stage(&mut staging);
            if let Some((_, resolve)) = target.resolve.as_ref().filter(|_| store.resolves()) {
                resolve.stage(&mut staging);
            }
        }
        staging.before(cx)?;
        let mut plans = pass.lists().flat_map(|list| list.setups.plans());
        let has_visibility = pass.lists().any(|list| list.has_visibility);
        let attachments = Self {
            framebuffer,
            stores: &pass.stores,
            label,
            images: images(cx, framebuffer)?,
            clears: clears(framebuffer),
            resolves: may_resolve_as_it_goes(pass, framebuffer),
            has_resolved: false,
            staging,
            side: None,
            open: None,
            has_begun: false,
            starts_batches: plans.any(|plan| plan.prepass.is_some() && !plan.splits_pass())
                && !pass.lists().any(|list| list.writes),
            debug_groups: SmallVec::new(),
            visibility: has_visibility
                .then(|| Visibility::begin(cx, framebuffer.layer))
                .transpose()?,
        };
        for (index, target, stand_in) in attachments.stand_ins() {
            if target.load == LoadAction::Load {
                let original = TargetImage::from(&target.image);
                original.copy_aspect(cx, [aspect(index); 2], stand_in, framebuffer.size)?;
            }
        }
        Ok(attachments)
    }

    /// Stores and resolves the attachments, and writes the visibility results.
    pub fn finish(mut self, cx: &mut Replay<'_>) -> Result<()> {
        // If no wgpu pass has resolved the colours so far, an empty one does.
        self.close_pass();
        let has_native_resolve = (0..DEPTH).any(|index| self.native_resolve(cx, index).is_some());
        if has_native_resolve && !self.has_resolved {
            self.resolves = true;
            self.run_empty_passes(cx);
        }
        self.end_pass(cx);
        self.write_back(cx, |index| self.stores[index].stores())?;

        // The resolves that wgpu lacks are draws of ours.
        for (index, target) in self.framebuffer.targets.iter().enumerate() {
            let resolve = target.as_ref().and_then(|target| target.resolve.as_ref());
            if let Some((_, to)) = resolve
                && self.stores[index].resolves()
                && self.native_resolve(cx, index).is_none()
            {
                resolve::run(cx, &self, index, to)?;
            }
        }
        if let (Some(visibility), Some(buffer)) =
            (self.visibility, &self.framebuffer.visibility_buffer)
        {
            visibility.finish(cx, buffer)?;
        }
        self.staging.after(cx)
    }

    /// What is drawn into for the target at `index`.
    pub fn image(&self, index: usize) -> Option<&TargetImage> {
        self.images[index].as_ref().or(self.images[index.min(DEPTH)].as_ref())
    }

    /// What a wgpu pass of `formats` has for depth and stencil.
    pub fn tested_image(&self, formats: &AttachmentFormats) -> Option<&TargetImage> {
        self.image(if formats.depth_stencil? == SEPARATE_STENCIL { STENCIL } else { DEPTH })
    }

    /// The wgpu pass if one is open.
    #[inline]
    pub fn current_mut(&mut self) -> Option<&mut OpenPass> {
        self.open.as_mut()
    }

    /// Whether a wgpu pass is open, and [`Replay::pass_ahead_of_batch`] runs just before it.
    pub fn can_run_ahead(&self) -> bool {
        self.starts_batches && self.open.is_some()
    }

    /// The wgpu pass for the next draw. `query` is the offset that gets whether it is visible.
    #[inline]
    pub fn open(&mut self, cx: &mut Replay<'_>, query: Option<u32>) -> Result<&mut OpenPass> {
        // A query set is finite, so its results are gathered between two wgpu passes when it is full.
        let continues = self.open.as_ref().is_some_and(|open| open.query == query);
        if !continues
            && query.is_some()
            && self.visibility.as_ref().is_some_and(Visibility::is_full)
        {
            self.visibility(cx).map_or(Ok(()), |visibility| visibility.gather(cx))?;
        }
        if self.open.is_none() {
            self.open = Some(self.begin_pass(cx));
        }
        let open = self.open.as_mut().expect("a pass is open");
        if open.query != query {
            if open.query.is_some() {
                open.raw.end_occlusion_query();
            }
            if let (Some(offset), Some(visibility)) = (query, &mut self.visibility) {
                open.raw.begin_occlusion_query(visibility.next_query(offset));
            }
            open.query = query;
        }
        Ok(open)
    }

    /// Ends the wgpu pass, and makes the images hold all that has happened to them so far.
    pub fn end_pass(&mut self, cx: &mut Replay<'_>) {
        self.close_pass();
        if self.clears.iter().any(Option::is_some) {
            self.run_empty_passes(cx);
            self.has_begun = true;
        }
    }

    /// Has the next wgpu pass make the clears of the load actions once more. None may be open.
    pub fn clear_again(&mut self) {
        self.clears = clears(self.framebuffer);
    }

    /// Ends the wgpu pass, and copies each stand-in to its attachment.
    pub fn write_back_all(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        self.end_pass(cx);
        self.write_back(cx, |_| true)
    }

    /// The visibility results, for work outside the wgpu pass.
    pub fn visibility(&mut self, cx: &mut Replay<'_>) -> Option<&mut Visibility> {
        self.end_pass(cx);
        self.visibility.as_mut()
    }

    /// Notes that there is a result at `offset`, even if nothing is drawn.
    pub fn expect_visibility(&mut self, offset: u32) {
        if let Some(visibility) = &mut self.visibility {
            visibility.expect(offset);
        }
    }

    pub fn debug_depth(&self) -> usize {
        self.debug_groups.len()
    }

    pub fn push_debug_group(&mut self, name: &'p str) {
        self.debug_groups.push(name);
        if let Some(open) = &mut self.open {
            open.raw.push_debug_group(name);
        }
    }

    pub fn pop_debug_group(&mut self) {
        if let (Some(_), Some(open)) = (self.debug_groups.pop(), &mut self.open) {
            open.raw.pop_debug_group();
        }
    }

    pub fn signpost(&mut self, cx: &mut Replay<'_>, signpost: &DebugCommand) {
        match &mut self.open {
            Some(open) => signpost.apply(&mut open.raw),
            None => cx.debug(signpost),
        }
    }

    /// Ends the wgpu pass, and leaves any clears that are still due to the next.
    pub fn close_pass(&mut self) {
        let Some(mut open) = self.open.take() else { return };
        if open.query.is_some() {
            open.raw.end_occlusion_query();
        }
        self.debug_groups.iter().for_each(|_| open.raw.pop_debug_group());
    }

    #[cold]
    fn begin_pass(&mut self, cx: &mut Replay<'_>) -> OpenPass {
        if std::mem::replace(&mut self.has_begun, true) {
            cx.gpu().counters.pass_splits.increment();
        }
        if self.starts_batches {
            cx.end_batch();
        }
        let first = &self.framebuffer.formats.groups[0];
        let formats = Arc::clone(self.side.as_ref().map_or(first, |side| &side.formats));
        let mut raw = self.begin_raw(cx, &formats);
        self.debug_groups.iter().for_each(|name| raw.push_debug_group(name));
        OpenPass::new(raw, self.framebuffer.size)
    }

    /// Runs a wgpu pass without draws on every image, for its clears and resolves.
    fn run_empty_passes(&mut self, cx: &mut Replay<'_>) {
        let PassFormats { groups, stencil_groups, .. } = &self.framebuffer.formats;
        let side = self.side.take();
        for formats in groups.iter().chain(stencil_groups.first()) {
            drop(self.begin_raw(cx, formats));
        }
        self.side = side;
    }

    /// Begins a wgpu pass on the images for `formats`, with the clears that are due.
    fn begin_raw(
        &mut self,
        cx: &mut Replay<'_>,
        formats: &AttachmentFormats,
    ) -> wgpu::RenderPass<'static> {
        let is_drawn = |index: usize| match index {
            DEPTH => formats.depth_stencil.is_some_and(|it| it.has_depth_aspect()),
            STENCIL => formats.depth_stencil.is_some_and(|it| it.has_stencil_aspect()),
            _ => formats.colors[index].is_some() && formats.tally != Some(index as u32),
        };
        let clears: [_; TARGETS] = std::array::from_fn(|i| self.clears[i].take_if(|_| is_drawn(i)));
        self.has_resolved |= self.resolves;

        let color = |index: usize| {
            if formats.tally == Some(index as u32) {
                return Some(
                    self.side
                        .as_ref()?
                        .tally
                        .as_ref()?
                        .color(LoadOp::Clear(wgpu::Color::TRANSPARENT)),
                );
            }
            let clear = clears[index].map(|[r, g, b, a]| wgpu::Color { r, g, b, a });
            let image = self.image(index).filter(|_| is_drawn(index))?;
            let resolve_target = self.native_resolve(cx, index).filter(|_| self.resolves);
            let attachment = image.color(clear.map_or(LoadOp::Load, LoadOp::Clear));
            Some(wgpu::RenderPassColorAttachment { resolve_target, ..attachment })
        };
        let colors: SmallVec<[_; DEPTH]> = (0..formats.used_colors().len()).map(color).collect();
        let depth_copy = self.side.as_ref().and_then(|side| side.depth_copy.as_ref());
        let image = depth_copy.or(self.tested_image(formats));
        let depth_stencil = image.zip(formats.depth_stencil).map(|(image, format)| {
            wgpu::RenderPassDepthStencilAttachment {
                view: image.view.raw(),
                depth_ops: format.has_depth_aspect().then(|| keep(clears[DEPTH], |it| it as f32)),
                stencil_ops: format
                    .has_stencil_aspect()
                    .then(|| keep(clears[STENCIL], |it| it as u32)),
            }
        });
        let descriptor = wgpu::RenderPassDescriptor {
            label: self.label,
            color_attachments: &colors,
            depth_stencil_attachment: depth_stencil,
            occlusion_query_set: self.visibility.as_ref().map(Visibility::queries),
            ..Default::default()
        };
        cx.encoder().begin_render_pass(&descriptor).forget_lifetime()
    }

    /// Where a wgpu pass can resolve the target at `index` to, if it is to be resolved.
    fn native_resolve(&self, cx: &Replay<'_>, index: usize) -> Option<&'p wgpu::TextureView> {
        let target = self.framebuffer.targets[index].as_ref()?;
        let (_, to) = target.resolve.as_ref().filter(|_| self.stores[index].resolves())?;
        let flags = cx.gpu().format_features(to.format).flags;
        // llvmpipe resolves only between the first images of two textures, and SwiftShader in
        // the formats of the textures, whatever those of their views.
        let is_view = |image: &Attachment| image.texture.format() != image.format;
        let suits = index < DEPTH
            && [target.image.layer, to.layer, to.level] == [0; 3]
            && !(cx.gpu().caps.quirks.resolves_ignore_view_formats
                && (is_view(to) || is_view(&target.image)))
            && flags.contains(wgpu::TextureFormatFeatureFlags::MULTISAMPLE_RESOLVE)
            && to.format == target.image.format
            && !to.texture.is_volume()
            && [to.width, to.height] == self.framebuffer.size;
        suits.then_some(to.view.raw())
    }

    /// The targets that are not drawn into themselves, each with its index and its stand-in.
    fn stand_ins(&self) -> impl Iterator<Item = (usize, &Target, &TargetImage)> {
        self.framebuffer.targets.iter().enumerate().filter_map(|(index, target)| {
            let image = self.image(index).filter(|it| it.is_scratch)?;
            Some((index, target.as_ref()?, image))
        })
    }

    fn write_back(&self, cx: &mut Replay<'_>, wanted: impl Fn(usize) -> bool) -> Result<()> {
        self.stand_ins().filter(|&(index, ..)| wanted(index)).try_for_each(
            |(index, target, from)| {
                let original = TargetImage::from(&target.image);
                from.copy_aspect(cx, [aspect(index); 2], &original, self.framebuffer.size)
            },
        )
    }
}

/// The aspect of the target at `index`.
pub(super) fn aspect(index: usize) -> TextureAspect {
    match index {
        DEPTH => TextureAspect::DepthOnly,
        STENCIL => TextureAspect::StencilOnly,
        _ => TextureAspect::All,
    }
}

fn clears(framebuffer: &Framebuffer) -> [Option<[f64; 4]>; TARGETS] {
    let clear = |target: &Target| (target.load == LoadAction::Clear).then_some(target.clear);
    framebuffer.targets.each_ref().map(|target| clear(target.as_ref()?))
}

fn keep<V>(clear: Option<[f64; 4]>, convert: fn(f64) -> V) -> wgpu::Operations<V> {
    let load = clear.map_or(LoadOp::Load, |[value, ..]| LoadOp::Clear(convert(value)));
    wgpu::Operations { load, store: wgpu::StoreOp::Store }
}

/// Each attachment if wgpu can draw into it, and else a stand-in.
fn images(cx: &Replay<'_>, framebuffer: &Framebuffer) -> Result<[Option<TargetImage>; TARGETS]> {
    let Framebuffer { targets, size, formats: PassFormats { groups, stencil_groups, .. }, .. } =
        framebuffer;
    let mut images = [const { None }; TARGETS];
    for (index, image) in images.iter_mut().enumerate() {
        let format = match index {
            DEPTH => groups[0].depth_stencil,
            STENCIL => stencil_groups.first().and_then(|group| group.depth_stencil),
            _ => {
                groups.iter().find_map(|group| group.colors[index]).map(|it: ColorFormat| it.format)
            }
        };
        let Some(format) = format.filter(|_| !size.contains(&0)) else { continue };
        let is_shared = index == DEPTH && stencil_groups.is_empty();
        let sharers = if is_shared { &targets[DEPTH..] } else { &targets[index..=index] };
        let mut given = sharers.iter().flatten().map(|target| &target.image);
        let own = given.next().filter(|image| {
            [image.width, image.height] == *size
                && image.format == format
                && !image.texture.is_volume()
                && given.all(|other| other.is_same(image))
        });
        *image = Some(match own {
            Some(own) => TargetImage::from(own),
            None => {
                TargetImage::scratch_for(cx.device(), Purpose::StandIn(index), format, framebuffer)?
            }
        });
    }
    Ok(images)
}

/// Whether it is right and cheap for every wgpu pass to resolve: the pass is unlikely to be
/// split, and no function can see a resolve texture.
fn may_resolve_as_it_goes(pass: &RenderPass, framebuffer: &Framebuffer) -> bool {
    let resolves = || framebuffer.targets.iter().flatten().filter_map(|it| it.resolve.as_ref());
    let is_unresolved = |texture| !resolves().any(|(_, image)| image.is_part_of(texture));
    let stays = |plan: &DrawPlan| !plan.splits_pass();
    resolves().next().is_some()
        && framebuffer.formats.groups.len() == 1
        && framebuffer.formats.stencil_groups.is_empty()
        && pass.lists().all(|list| list.setups.plans().all(stays))
        && pass.bound_textures().all(is_unresolved)
}
