//! Indirect command buffers of dispatches that the CPU encodes.
//!
//! The commands stay on the CPU, and executing them encodes each one as an ordinary dispatch. Metal
//! reads them later, when the GPU runs. That gives the same result unless the program changes a
//! command between executing it and `commit`, which is therefore refused.

use std::ops::Range;
use std::sync::Arc;

use tombac_foundation::prelude::*;

use super::ComputePipelineState;
use super::state::{Binding, State, TrackedEncoder};
use crate::metal::absent::INDIRECT_DRAWS;
use crate::metal::descriptor_array::TABLE_LENGTH;
use crate::metal::resource::{Buffer, Raw, Source};
use crate::metal::types::*;
use crate::metal::{Device, Result};

#[objc("@interface MTLIndirectCommandBufferDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct IndirectCommandBufferDescriptor {
    #[objc("@property MTLIndirectCommandType commandTypes")]
    command_types: Property<MTLIndirectCommandType>,
    #[objc("@property BOOL inheritPipelineState")]
    inherits_pipeline: Property<bool>,
    #[objc("@property BOOL inheritBuffers")]
    inherits_buffers: Property<bool>,
    // Every command has room for whole tables, so the counts change nothing.
    #[objc("@property NSUInteger maxKernelBufferBindCount")]
    max_kernel_buffers: Property<usize>,
    #[objc("@property NSUInteger maxKernelThreadgroupMemoryBindCount", default = TABLE_LENGTH)]
    max_threadgroup_memories: Property<usize>,
    #[objc("@property NSUInteger maxVertexBufferBindCount")]
    max_vertex_buffers: Property<usize>,
    #[objc("@property NSUInteger maxFragmentBufferBindCount")]
    max_fragment_buffers: Property<usize>,
}

#[objc("@protocol MTLIndirectCommandBuffer <MTLResource>")]
pub struct IndirectCommandBuffer {
    /// A command buffer that has executed a command shares it until `commit`.
    commands: Mutex<Vec<Option<Arc<IndirectDispatch>>>>,
    inherits_pipeline: bool,
    inherits_buffers: bool,
}

/// What has been encoded in one command.
#[derive(Default)]
pub struct IndirectDispatch {
    state: State,
    /// The grid, and the threads in a threadgroup. Without them the command does nothing.
    launch: Option<(Grid, MTLSize)>,
}

#[derive(Clone, Copy)]
enum Grid {
    Threadgroups(MTLSize),
    Threads(MTLSize),
}

#[objc("@protocol MTLIndirectComputeCommand <NSObject>")]
pub struct IndirectComputeCommand {
    buffer: Ref<IndirectCommandBuffer>,
    index: usize,
}

#[objc]
impl Device {
    #[objc(
        "- (id<MTLIndirectCommandBuffer>)newIndirectCommandBufferWithDescriptor:\
         (MTLIndirectCommandBufferDescriptor *)descriptor maxCommandCount:(NSUInteger)count \
         options:(MTLResourceOptions)options"
    )]
    fn new_indirect_command_buffer(
        this: &Instance<Self>,
        descriptor: &IndirectCommandBufferDescriptor,
        count: usize,
        options: MTLResourceOptions,
    ) -> Result<Ref<IndirectCommandBuffer>> {
        use MTLIndirectCommandType as Type;
        let dispatches = Type::ConcurrentDispatch | Type::ConcurrentDispatchThreads;
        if !dispatches.contains(descriptor.command_types.get()) {
            return Err(Failure::new(INDIRECT_DRAWS));
        }
        let mut commands = Vec::new();
        commands.try_reserve_exact(count)?;
        commands.resize(count, None);
        let buffer = IndirectCommandBuffer {
            commands: Mutex::new(commands),
            inherits_pipeline: descriptor.inherits_pipeline.get(),
            inherits_buffers: descriptor.inherits_buffers.get(),
        };
        // It is a resource, and a token of a buffer gives it a resource's methods.
        let token = this.raw.new_buffer(1, tombac::StorageMode::Private)?;
        Ok(Source::device(this, options).make(buffer, Raw::Buffer(token)))
    }
}

readonly_properties! { IndirectCommandBuffer as buffer:
    "NSUInteger size" size: usize = buffer.commands.lock().len();
}

#[objc]
impl IndirectCommandBuffer {
    #[objc("- (id<MTLIndirectComputeCommand>)indirectComputeCommandAtIndex:(NSUInteger)index")]
    fn command(this: &Instance<Self>, index: usize) -> Result<IndirectComputeCommand> {
        this.check(&(index..index.saturating_add(1)))?;
        Ok(IndirectComputeCommand { buffer: this.retain(), index })
    }

    #[objc("- (void)resetWithRange:(NSRange)range")]
    fn reset(&self, range: NSRange) -> Result {
        self.check(&indices(range))?;
        indices(range).try_for_each(|index| self.change(index, |it| *it = Default::default()))
    }

    fn check(&self, range: &Range<usize>) -> Result {
        match self.size() {
            size if range.end <= size => Ok(()),
            size => Err(Failure::new(format!("commands {range:?} are past the end at {size}"))),
        }
    }

    fn change(&self, index: usize, change: impl FnOnce(&mut IndirectDispatch)) -> Result {
        let mut commands = self.commands.lock();
        let command = Arc::get_mut(commands[index].get_or_insert_default()).ok_or(
            "an indirect command can't change between `executeCommandsInBuffer:` and the \
             `commit` of that command buffer; encode it before executing it",
        )?;
        change(command);
        Ok(())
    }

    /// Encodes the commands in `range`, and returns them for the command buffer to hold.
    pub fn execute(
        &self,
        range: Range<usize>,
        encoder: &mut TrackedEncoder,
    ) -> Result<Vec<Arc<IndirectDispatch>>> {
        self.check(&range)?;
        let share = |slot: &mut Option<_>| Arc::clone(slot.get_or_insert_default());
        let commands: Vec<Arc<IndirectDispatch>> =
            self.commands.lock()[range].iter_mut().map(share).collect();
        let inherited = encoder.state().clone();
        for command in &commands {
            let Some((grid, threadgroup)) = command.launch else { continue };
            let mut state = command.state.clone();
            if self.inherits_pipeline {
                state.pipeline.clone_from(&inherited.pipeline);
            } else if state.pipeline.is_none() {
                return Err(Failure::new("an indirect command has no pipeline state"));
            }
            if self.inherits_buffers {
                state.buffers.clone_from(&inherited.buffers);
            }
            encoder.set_state(&state);
            match grid {
                Grid::Threadgroups(count) => encoder.dispatch_threadgroups(count, threadgroup),
                Grid::Threads(count) => encoder.dispatch_threads(count, threadgroup),
            }
        }
        encoder.set_state(&inherited);
        Ok(commands)
    }
}

fn check_index(index: usize) -> Result {
    match index {
        0..TABLE_LENGTH => Ok(()),
        _ => Err(Failure::new(format!("the index is {index}, and the table has {TABLE_LENGTH}"))),
    }
}

#[objc]
impl IndirectComputeCommand {
    #[objc("- (void)setComputePipelineState:(id<MTLComputePipelineState>)state")]
    fn set_pipeline(&self, pipeline: &ComputePipelineState) -> Result {
        self.buffer.change(self.index, |it| it.state.pipeline = Some(pipeline.raw.clone()))
    }

    #[objc(
        "- (void)setKernelBuffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
         atIndex:(NSUInteger)index"
    )]
    fn set_buffer(&self, buffer: &Buffer, offset: usize, index: usize) -> Result {
        check_index(index)?;
        let binding = Binding::Buffer(buffer.raw.clone(), offset);
        self.buffer.change(self.index, |it| it.state.buffers[index] = binding)
    }

    #[objc("- (void)setThreadgroupMemoryLength:(NSUInteger)length atIndex:(NSUInteger)index")]
    fn set_threadgroup_memory_length(&self, length: usize, index: usize) -> Result {
        check_index(index)?;
        self.buffer.change(self.index, |it| it.state.threadgroup_lengths[index] = length)
    }

    #[objc(
        "- (void)concurrentDispatchThreadgroups:(MTLSize)threadgroups \
         threadsPerThreadgroup:(MTLSize)threadsPerThreadgroup"
    )]
    fn dispatch_threadgroups(&self, count: MTLSize, threadgroup: MTLSize) -> Result {
        let launch = (Grid::Threadgroups(count), threadgroup);
        self.buffer.change(self.index, |it| it.launch = Some(launch))
    }

    #[objc(
        "- (void)concurrentDispatchThreads:(MTLSize)threads \
         threadsPerThreadgroup:(MTLSize)threadsPerThreadgroup"
    )]
    fn dispatch_threads(&self, count: MTLSize, threadgroup: MTLSize) -> Result {
        self.buffer.change(self.index, |it| it.launch = Some((Grid::Threads(count), threadgroup)))
    }

    /// Each dispatch sees what those before it wrote, with a barrier or without.
    #[objc("- (void)setBarrier")]
    fn set_barrier(&self) {}

    #[objc("- (void)clearBarrier")]
    fn clear_barrier(&self) {}

    #[objc("- (void)reset")]
    fn reset(&self) -> Result {
        self.buffer.change(self.index, |it| *it = IndirectDispatch::default())
    }
}
