//! What a compute encoder has set, and the variant that a dispatch with that state needs.
//!
//! Nothing here encodes, so checking a pass and replaying it share all validation.

use std::sync::Arc;

use smallvec::SmallVec;
use tombac_msl::Stage;

use super::grid::DispatchGrid;
use crate::base::error::{Error, Result};
use crate::gpu::ResourceId;
use crate::pipeline::compute::variant::{Kernel, Variant, VariantKey, whole_granules};
use crate::pipeline::signature::ArgumentChoices;
use crate::record::argument::Change;
use crate::record::compute::{Command, CommandList, Extent, StageInRegion};
use crate::replay::argument::{Binder, Table};

/// What an encoder has set. The wgpu pass gets it only when a dispatch needs it.
#[derive(Default)]
pub(super) struct EncoderState<'p> {
    kernel: Option<&'p Kernel>,
    pub table: Table<'p>,
    /// The index and the length of the threadgroup memory that has been set.
    memory: SmallVec<[(u32, u32); 4]>,
    region: Option<StageInRegion>,
    /// A bit for each buffer of the encoder before that this one hasn't set. They stay in the table
    /// until they would be noticed, so that setting the same buffer again changes nothing.
    left_over: u32,
}

/// A dispatch whose kernel and grid are valid.
pub(super) struct Dispatch<'p> {
    pub kernel: &'p Kernel,
    pub threadgroup_size: [u32; 3],
    pub grid: DispatchGrid,
}

/// The variant of the last dispatch, with what it was looked up by.
#[derive(Default)]
pub(super) struct LastVariant(Option<(ResourceId, VariantKey, Arc<Variant>)>);

impl<'p> EncoderState<'p> {
    /// Applies a command that sets state, and ignores any other.
    #[inline(always)]
    pub fn apply(
        &mut self,
        command: &Command,
        list: &'p CommandList,
        binder: &mut Binder,
    ) -> Result<()> {
        match *command {
            Command::NextEncoder => {
                (self.kernel, self.region) = (None, None);
                self.memory.clear();
                self.table.unset_textures();
                self.left_over = self.table.used_buffers();
            }
            Command::Pipeline(id) => self.kernel = Some(&list.pipelines[id].0),
            Command::Argument(ref change) => {
                match *change {
                    Change::Buffer { index, .. } | Change::Bytes { index, .. } => {
                        self.left_over &= !(1 << index)
                    }
                    Change::BufferOffset { .. } => self.unset_left_over(),
                    Change::Texture { .. } | Change::Sampler { .. } => {}
                }
                binder.apply(Stage::Kernel, &mut self.table, change, &list.arguments)?;
            }
            Command::ThreadgroupMemory { index, length } => {
                self.memory.retain(|(known, _)| *known != u32::from(index));
                self.memory.push((index.into(), length));
            }
            Command::StageInRegion(region) => self.region = Some(region),
            Command::Dispatch { .. } | Command::Sample(_) | Command::Debug(_) => {}
        }
        Ok(())
    }

    /// Validates the kernel and the grid of a dispatch. `longest` is the adapter's limit on the
    /// workgroups along an axis.
    #[inline(always)]
    pub fn dispatch(
        &mut self,
        extent: &Extent,
        size: [u32; 3],
        longest: u32,
    ) -> Result<Dispatch<'p>> {
        self.unset_left_over();
        let kernel =
            self.kernel.ok_or_else(|| Error::invalid("no compute pipeline state is set"))?;
        kernel.check_threadgroup_size(size)?;
        let mut grid = DispatchGrid::new(extent, size, self.region);
        grid.fold(longest)?;
        Ok(Dispatch { kernel, threadgroup_size: size, grid })
    }

    #[inline(always)]
    fn unset_left_over(&mut self) {
        if self.left_over != 0 {
            self.table.unset_buffers(std::mem::take(&mut self.left_over));
        }
    }

    #[inline]
    fn memory_length(&self, index: u32) -> u32 {
        self.memory.iter().find(|(known, _)| *known == index).map_or(0, |&(_, length)| length)
    }
}

impl LastVariant {
    /// Makes it the variant for a dispatch, and says whether that is another. A dispatch with an
    /// empty grid is validated like any other, but compiles nothing.
    #[inline(always)]
    pub fn select(
        &mut self,
        dispatch: &Dispatch,
        state: &EncoderState,
        arguments: &ArgumentChoices,
    ) -> Result<bool> {
        let has_memory =
            |&(index, length): &(u32, u32)| whole_granules(state.memory_length(index)) == length;
        let is_current = self.0.as_ref().is_some_and(|(kernel, key, _)| {
            *kernel == dispatch.kernel.id
                && key.size == dispatch.threadgroup_size
                && key.launch == dispatch.grid.launch
                && key.arguments == *arguments
                && key.memory.iter().all(has_memory)
        });
        if is_current { Ok(false) } else { self.look_up(dispatch, state, arguments) }
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        dispatch: &Dispatch,
        state: &EncoderState,
        arguments: &ArgumentChoices,
    ) -> Result<bool> {
        let Dispatch { kernel, threadgroup_size, grid } = dispatch;
        let key = VariantKey {
            size: *threadgroup_size,
            memory: kernel.threadgroup_memory(|index| state.memory_length(index))?,
            launch: grid.launch,
            arguments: arguments.clone(),
        };
        if grid.is_empty() {
            return Ok(false);
        }
        let variant = kernel.variant(&key)?;
        // Without caches the id is one that no kernel has, so that the next dispatch looks again.
        let id = if kernel.device.caps().uncached { ResourceId::fresh() } else { kernel.id };
        self.0 = Some((id, key, variant));
        Ok(true)
    }

    /// The variant of the last dispatch that had threads.
    #[inline]
    pub fn get(&self) -> &Variant {
        &self.0.as_ref().expect("a variant is selected before it is dispatched").2
    }
}
