//! Command queues.

use tombac_foundation::prelude::*;

use super::resource::ResidencySet;
use super::{Device, Result, forward_label};

#[objc("@protocol MTLCommandQueue <NSObject>")]
pub struct CommandQueue {
    pub raw: tombac::CommandQueue,
    #[objc("@property (readonly) id<MTLDevice> device")]
    pub device: Ref<Device>,
    /// The queue keeps these, and so their resources, alive.
    residency_sets: Mutex<Vec<Ref<ResidencySet>>>,
}
forward_label!(CommandQueue);

#[objc("@interface MTLCommandQueueDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct CommandQueueDescriptor {
    #[objc("@property NSUInteger maxCommandBufferCount", default = 64)]
    max_command_buffer_count: Property<usize>,
}

#[objc]
impl Device {
    #[objc("- (id<MTLCommandQueue>)newCommandQueue")]
    fn new_queue(this: &Instance<Self>) -> CommandQueue {
        CommandQueue::new(this, this.raw.new_command_queue())
    }

    #[objc("- (id<MTLCommandQueue>)newCommandQueueWithMaxCommandBufferCount:(NSUInteger)count")]
    fn new_queue_with_count(this: &Instance<Self>, count: usize) -> Result<CommandQueue> {
        let raw = this.raw.new_command_queue_with_max_command_buffer_count(count)?;
        Ok(CommandQueue::new(this, raw))
    }

    #[objc(
        "- (id<MTLCommandQueue>)newCommandQueueWithDescriptor:\
         (MTLCommandQueueDescriptor *)descriptor"
    )]
    fn new_queue_with_descriptor(
        this: &Instance<Self>,
        descriptor: &CommandQueueDescriptor,
    ) -> Result<CommandQueue> {
        Self::new_queue_with_count(this, descriptor.max_command_buffer_count.get())
    }
}

#[objc]
impl CommandQueue {
    fn new(device: &Instance<Device>, raw: tombac::CommandQueue) -> Self {
        Self { raw, device: device.retain(), residency_sets: Mutex::default() }
    }

    #[objc("- (void)insertDebugCaptureBoundary")]
    fn insert_debug_capture_boundary(&self) {
        self.raw.insert_debug_capture_boundary();
    }

    #[objc("- (void)addResidencySet:(id<MTLResidencySet>)set")]
    fn add_residency_set(&self, set: Ref<ResidencySet>) {
        self.remove_residency_set(set.clone());
        self.residency_sets.lock().push(set);
    }

    #[objc("- (void)addResidencySets:(const id<MTLResidencySet> *)sets count:(NSUInteger)count")]
    fn add_residency_sets(&self, #[count(count)] sets: Vec<Ref<ResidencySet>>, count: usize) {
        sets.into_iter().for_each(|set| self.add_residency_set(set));
    }

    #[objc("- (void)removeResidencySet:(id<MTLResidencySet>)set")]
    fn remove_residency_set(&self, set: Ref<ResidencySet>) {
        self.residency_sets.lock().retain(|known| *known != set);
    }

    #[objc("- (void)removeResidencySets:(const id<MTLResidencySet> *)sets count:(NSUInteger)count")]
    fn remove_residency_sets(&self, #[count(count)] sets: Vec<Ref<ResidencySet>>, count: usize) {
        sets.into_iter().for_each(|set| self.remove_residency_set(set));
    }
}
