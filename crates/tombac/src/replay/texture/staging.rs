//! The copies that surround a dispatch or a render pass whose textures are emulated.
//!
//! Command buffers replay out of order, so nothing remembers whether a copy is up to date: each
//! use makes its copies afresh.

use std::sync::Arc;

use smallvec::SmallVec;
use wgpu::{Origin3d, TextureAspect};

use super::changes::OriginalContents;
use super::first_use;
use super::proxy::ProxiedLevel;
use crate::base::error::Result;
use crate::gpu::GpuView;
use crate::replay::Replay;
use crate::resource::texture::storage::Backing;
use crate::resource::texture::subresources::Subresources;

/// Collects copies as textures are attached and bound. Unless it [is empty](Self::is_empty),
/// [`Self::before`] and [`Self::after`] must run, outside any wgpu pass.
#[derive(Default)]
pub(crate) struct Staging {
    before: Vec<Step>,
    after: Vec<Step>,
    /// What shaders write during the use. A reader of the same pixels gets a snapshot.
    written: SmallVec<[Subresources; 2]>,
    /// The attachments of a render pass. A reader of those gets a snapshot too.
    attached: SmallVec<[Subresources; 2]>,
    /// The parts of attachments that have a snapshot already. It serves until the next barrier.
    snapshots: Vec<Subresources>,
    /// Whether shaders may write, during the use, to memory that isn't listed here.
    has_other_writers: bool,
    /// The earlier contents of each written mirror whose backing may also be written in another
    /// way.
    originals: Vec<OriginalContents>,
}

#[derive(Clone, PartialEq)]
enum Step {
    /// Fills a mirror from its backing, or writes it back.
    Mirror(Subresources),
    /// Fills a proxy from its level, or writes it back.
    Proxy(ProxiedLevel),
    Snapshot(Subresources),
    /// See [`first_use`].
    PrepareByDrawing(GpuView),
}

impl Staging {
    /// For the attachments of a pass. `has_other_writers` says whether its functions may write to
    /// buffers or textures.
    pub fn for_attachments(has_other_writers: bool) -> Self {
        Self { has_other_writers, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.before.is_empty() && self.after.is_empty()
    }

    /// Makes, and forgets, the copies that must precede the use.
    pub fn before(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        self.before.drain(..).try_for_each(|step| match step {
            Step::Mirror(part) => part.areas().try_for_each(|area| part.storage.refresh(cx, area)),
            Step::Proxy(level) => level.fill(cx),
            Step::Snapshot(part) => take_snapshot(cx, &part),
            Step::PrepareByDrawing(view) => first_use::prepare_by_drawing(cx, &view),
        })?;
        for part in self.written.iter().filter(|part| part.storage.is_mirror()) {
            if self.has_other_writer(cx, part) && self.originals.iter().all(|it| it.part != *part) {
                self.originals.push(OriginalContents::take(cx, part)?);
            }
        }
        Ok(())
    }

    /// Makes the copies that must follow the use, and forgets everything.
    pub fn after(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        self.written.clear();
        self.after.drain(..).rev().try_for_each(|step| match step {
            Step::Mirror(part) => match self.originals.iter().position(|it| it.part == part) {
                Some(place) => self.originals.swap_remove(place).write_changes_back(cx),
                None => part.areas().try_for_each(|area| part.storage.write_back(cx, area)),
            },
            Step::Proxy(level) => level.write_back(cx),
            Step::Snapshot(_) | Step::PrepareByDrawing(..) => Ok(()),
        })
    }

    /// What [`Self::after`] does when there are no copies.
    #[inline]
    pub fn forget_writes(&mut self) {
        if !self.written.is_empty() {
            self.written.clear();
        }
    }

    /// Makes the next read of an attachment see what has been drawn into it.
    pub fn forget_snapshots(&mut self) {
        self.snapshots.clear();
    }

    /// Whether a texture that is bound for writing is also an attachment.
    pub fn writes_attachment(&self) -> bool {
        self.written.iter().any(|written| self.attached.iter().any(|it| it.overlaps(written)))
    }

    pub(crate) fn attach(&mut self, part: &Subresources) {
        self.attached.push(part.clone());
    }

    pub(crate) fn write(&mut self, part: &Subresources) {
        if !self.written.contains(part) {
            self.written.push(part.clone());
            if part.storage.is_mirror() {
                self.surround(Step::Mirror(part.clone()));
            }
        }
    }

    pub(crate) fn use_proxy(&mut self, level: ProxiedLevel) {
        let step = Step::Proxy(level);
        if !self.after.contains(&step) {
            self.surround(step);
        }
    }

    /// Returns whether the reader must be given the storage's snapshot.
    #[inline]
    pub(crate) fn read(&mut self, part: &Subresources) -> bool {
        if self.attached.iter().any(|attached| attached.overlaps(part)) {
            if !self.snapshots.contains(part) {
                self.snapshots.push(part.clone());
                self.precede(Step::Snapshot(part.clone()));
            }
            return true;
        }
        let is_written = self.written.iter().any(|written| written.overlaps(part));
        // A mirror that is being written is newer than its backing.
        if part.storage.is_mirror() && !(is_written && self.before.is_empty()) {
            self.precede(Step::Mirror(part.clone()));
        }
        if is_written {
            self.precede(Step::Snapshot(part.clone()));
        }
        is_written
    }

    pub(crate) fn prepare_by_drawing(&mut self, view: &GpuView) {
        self.precede(Step::PrepareByDrawing(view.clone()));
    }

    /// Whether anything else may write to a mirror's backing, so that only its changes may go back.
    fn has_other_writer(&self, cx: &Replay<'_>, mirror: &Subresources) -> bool {
        let storage = &mirror.storage;
        let is_other_view = |other: &Subresources| {
            !Arc::ptr_eq(storage, &other.storage) && storage.shares_backing_with(&other.storage)
        };
        self.has_other_writers
            || self.written.iter().chain(&self.attached).any(is_other_view)
            || matches!(&storage.backing, Backing::Buffer { buffer, .. } if cx.writes_buffer(buffer.gpu_buffer().id()))
    }

    fn precede(&mut self, step: Step) {
        if !self.before.contains(&step) {
            self.before.push(step);
        }
    }

    fn surround(&mut self, step: Step) {
        self.after.push(step.clone());
        self.precede(step);
    }
}

fn take_snapshot(cx: &mut Replay<'_>, part: &Subresources) -> Result<()> {
    let (source, snapshot) = (&part.storage.raw, part.storage.snapshot(cx.gpu())?);
    cx.gpu().counters.emulated_copies.increment();
    for mip_level in part.levels.clone() {
        let origin = Origin3d { z: part.slices.start, ..Origin3d::ZERO };
        let [from, to] = [source, snapshot].map(|texture| wgpu::TexelCopyTextureInfo {
            texture,
            mip_level,
            origin,
            aspect: TextureAspect::All,
        });
        cx.encoder().copy_texture_to_texture(from, to, part.extent(mip_level));
    }
    Ok(())
}
