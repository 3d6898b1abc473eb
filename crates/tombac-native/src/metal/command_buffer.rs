//! Command buffers and their handlers.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{self, Arc, OnceLock};

use tombac_foundation::prelude::*;

use super::compute::IndirectDispatch;
use super::failure::command_failure;
use super::queue::CommandQueue;
use super::resource::ResidencySet;
use super::sync::Event;
use super::types::*;
use super::{Device, Drawable, forward_label, warn};

#[objc("@protocol MTLCommandBuffer <NSObject>")]
pub struct CommandBuffer {
    pub raw: tombac::CommandBuffer,
    #[objc("@property (readonly) id<MTLCommandQueue> commandQueue")]
    pub queue: Ref<CommandQueue>,
    #[objc("@property (readonly) BOOL retainedReferences")]
    retained_references: bool,
    #[objc("@property (readonly) MTLCommandBufferErrorOption errorOptions")]
    error_options: MTLCommandBufferErrorOption,
    /// Where the handlers find this object. It is filled at `commit`, since before that a count
    /// from a handler would keep a command buffer that is never committed alive for ever.
    for_handlers: Mutex<sync::Weak<OnceLock<Id>>>,
    residency_sets: Mutex<Vec<Ref<ResidencySet>>>,
    /// The commands that were copied from indirect command buffers, which can't change until
    /// `commit`.
    pub indirect_dispatches: Mutex<Vec<Arc<IndirectDispatch>>>,
    has_reported: AtomicBool,
}
forward_label!(CommandBuffer);

#[objc("@interface MTLCommandBufferDescriptor : NSObject <NSCopying>")]
#[derive(Clone)]
pub struct CommandBufferDescriptor {
    #[objc("@property BOOL retainedReferences", default = true)]
    retained_references: Property<bool>,
    #[objc("@property MTLCommandBufferErrorOption errorOptions")]
    error_options: Property<MTLCommandBufferErrorOption>,
}

header_text!("typedef void (^MTLCommandBufferHandler)(id<MTLCommandBuffer>);");

#[objc]
impl CommandQueue {
    #[objc("- (id<MTLCommandBuffer>)commandBuffer")]
    fn command_buffer(this: &Instance<Self>) -> CommandBuffer {
        CommandBuffer {
            raw: this.raw.new_command_buffer(),
            queue: this.retain(),
            retained_references: true,
            error_options: MTLCommandBufferErrorOption::None,
            for_handlers: Mutex::default(),
            residency_sets: Mutex::default(),
            indirect_dispatches: Mutex::default(),
            has_reported: AtomicBool::new(false),
        }
    }

    /// Its commands keep their resources alive all the same.
    #[objc("- (id<MTLCommandBuffer>)commandBufferWithUnretainedReferences")]
    fn unretained_command_buffer(this: &Instance<Self>) -> CommandBuffer {
        CommandBuffer { retained_references: false, ..Self::command_buffer(this) }
    }

    #[objc(
        "- (id<MTLCommandBuffer>)commandBufferWithDescriptor:\
         (MTLCommandBufferDescriptor *)descriptor"
    )]
    fn command_buffer_with_descriptor(
        this: &Instance<Self>,
        descriptor: &CommandBufferDescriptor,
    ) -> CommandBuffer {
        CommandBuffer {
            retained_references: descriptor.retained_references.get(),
            error_options: descriptor.error_options.get(),
            ..Self::command_buffer(this)
        }
    }
}

readonly_properties! { CommandBuffer as commands:
    "id<MTLDevice> device" device: Ref<Device> = commands.queue.device.clone();
    "MTLCommandBufferStatus status"
        status: MTLCommandBufferStatus = MTLCommandBufferStatus(commands.raw.status() as usize);
    "NSError *error"
        error: Option<Error> = commands.raw.error().map(|error| command_failure(error).into());
    "CFTimeInterval GPUStartTime" gpu_start_time: f64 = commands.raw.gpu_start_time();
    "CFTimeInterval GPUEndTime" gpu_end_time: f64 = commands.raw.gpu_end_time();
    // Scheduling isn't timed, so it takes no time, and ends when the GPU starts.
    "CFTimeInterval kernelStartTime" kernel_start_time: f64 = commands.raw.gpu_start_time();
    "CFTimeInterval kernelEndTime" kernel_end_time: f64 = commands.raw.gpu_start_time();
}

#[objc]
impl CommandBuffer {
    #[objc("- (void)enqueue")]
    fn enqueue(&self) {
        self.raw.enqueue();
    }

    #[objc("- (void)commit")]
    fn commit(this: &Instance<Self>) {
        if let Some(place) = this.for_handlers.lock().upgrade() {
            place.get_or_init(|| this.id());
        }
        this.indirect_dispatches.lock().clear();
        this.raw.commit();
        this.report(this.raw.error());
    }

    #[objc("- (void)waitUntilScheduled")]
    fn wait_until_scheduled(&self) {
        self.report(self.raw.wait_until_scheduled().err());
    }

    #[objc("- (void)waitUntilCompleted")]
    fn wait_until_completed(&self) {
        self.report(self.raw.wait_until_completed().err());
    }

    /// Prints a failure once, since few programs look at `error`.
    fn report(&self, error: Option<tombac::Error>) {
        if let Some(error) = error
            && !self.has_reported.swap(true, Relaxed)
        {
            warn(format_args!("a command buffer failed: {error}"));
        }
    }

    #[objc("- (void)addScheduledHandler:(MTLCommandBufferHandler)handler")]
    fn add_scheduled_handler(&self, handler: Block<(Id,)>) {
        self.raw.add_scheduled_handler(self.calling(handler));
    }

    #[objc("- (void)addCompletedHandler:(MTLCommandBufferHandler)handler")]
    fn add_completed_handler(&self, handler: Block<(Id,)>) {
        self.raw.add_completed_handler(self.calling(handler));
    }

    /// A closure that calls `handler` with this very object, as programs compare its address.
    fn calling(&self, handler: Block<(Id,)>) -> impl FnOnce(&tombac::CommandBuffer) + Send + use<> {
        let mut for_handlers = self.for_handlers.lock();
        let place = for_handlers.upgrade().unwrap_or_default();
        *for_handlers = Arc::downgrade(&place);
        move |_| {
            if let Some(this) = place.get() {
                handler.call((this.clone(),));
            }
        }
    }

    #[objc("- (void)encodeSignalEvent:(id<MTLEvent>)event value:(uint64_t)value")]
    fn encode_signal_event(&self, event: &Event, value: u64) {
        self.raw.encode_signal_event(&event.raw, value);
    }

    #[objc("- (void)encodeWaitForEvent:(id<MTLEvent>)event value:(uint64_t)value")]
    fn encode_wait_for_event(&self, event: &Event, value: u64) {
        self.raw.encode_wait_for_event(&event.raw, value);
    }

    #[objc("- (void)presentDrawable:(id<MTLDrawable>)drawable")]
    fn present(&self, drawable: Option<&Drawable>) {
        // Programs pass a view's `currentDrawable` unchecked, which is nil when a frame is dropped.
        if let Some(drawable) = drawable {
            self.raw.present_drawable(drawable.presented_by(Some(&self.raw)));
        }
    }

    #[objc("- (void)presentDrawable:(id<MTLDrawable>)drawable atTime:(CFTimeInterval)time")]
    fn present_at_time(&self, drawable: &Drawable, time: f64) {
        self.raw.present_drawable_at_time(drawable.presented_by(Some(&self.raw)), time);
    }

    #[objc(
        "- (void)presentDrawable:(id<MTLDrawable>)drawable \
         afterMinimumDuration:(CFTimeInterval)duration"
    )]
    fn present_after(&self, drawable: &Drawable, duration: f64) {
        self.raw.present_drawable_after_minimum_duration(
            drawable.presented_by(Some(&self.raw)),
            duration,
        );
    }

    #[objc("- (void)useResidencySet:(id<MTLResidencySet>)set")]
    fn use_residency_set(&self, set: Ref<ResidencySet>) {
        self.residency_sets.lock().push(set);
    }

    #[objc("- (void)useResidencySets:(const id<MTLResidencySet> *)sets count:(NSUInteger)count")]
    fn use_residency_sets(&self, #[count(count)] sets: Vec<Ref<ResidencySet>>, count: usize) {
        self.residency_sets.lock().extend(sets);
    }

    #[objc("- (void)pushDebugGroup:(NSString *)name")]
    fn push_debug_group(&self, name: Option<String>) {
        self.raw.push_debug_group(&name.unwrap_or_default());
    }

    #[objc("- (void)popDebugGroup")]
    fn pop_debug_group(&self) {
        self.raw.pop_debug_group();
    }
}
