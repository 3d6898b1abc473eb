//! Fences and events.

use std::time::Duration;

use tombac_foundation::prelude::*;

use super::{Device, Result, forward_label};

#[objc("@protocol MTLFence <NSObject>")]
pub struct Fence {
    pub raw: tombac::Fence,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}
forward_label!(Fence);

#[objc("@protocol MTLEvent <NSObject>")]
pub struct Event {
    pub raw: tombac::Event,
    /// A shared event belongs to no device.
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Option<Ref<Device>>,
}
forward_label!(Event);

#[objc("@protocol MTLSharedEvent <MTLEvent>")]
pub struct SharedEvent {
    raw: tombac::SharedEvent,
}

#[objc("@interface MTLSharedEventListener : NSObject")]
#[derive(Default)]
pub struct SharedEventListener {
    /// The thread that waits for events, once there is one to wait for.
    thread: Mutex<Option<tombac::SharedEventListener>>,
    /// Without a queue, the thread calls the handlers itself.
    #[objc("@property (readonly) dispatch_queue_t dispatchQueue")]
    queue: Option<Ref<Queue>>,
}

header_text!(
    "typedef void (^MTLSharedEventNotificationBlock)(id<MTLSharedEvent>, uint64_t value);"
);

#[objc]
impl Device {
    #[objc("- (id<MTLFence>)newFence")]
    fn new_fence(this: &Instance<Self>) -> Fence {
        Fence { raw: this.raw.new_fence(), device: this.retain() }
    }

    #[objc("- (id<MTLEvent>)newEvent")]
    fn new_event(this: &Instance<Self>) -> Event {
        Event { raw: this.raw.new_event(), device: Some(this.retain()) }
    }

    #[objc("- (id<MTLSharedEvent>)newSharedEvent")]
    fn new_shared_event(&self) -> Ref<SharedEvent> {
        let raw = self.raw.new_shared_event();
        let event = Event { raw: tombac::Event::clone(&raw), device: None };
        Ref::new(SharedEvent { raw }).with(event)
    }
}

#[objc]
impl SharedEventListener {
    #[objc("- (instancetype)initWithDispatchQueue:(dispatch_queue_t)queue")]
    fn with_queue(queue: Ref<Queue>) -> Self {
        Self { thread: Mutex::default(), queue: Some(queue) }
    }

    #[objc("+ (MTLSharedEventListener *)sharedListener")]
    fn shared() -> Ref<Self> {
        static SHARED: Mutex<Option<Ref<SharedEventListener>>> = Mutex::new(None);
        SHARED.lock().get_or_insert_with(|| Ref::new(Self::default())).clone()
    }

    fn thread(&self) -> Result<tombac::SharedEventListener> {
        let mut thread = self.thread.lock();
        let started = thread.take().map_or_else(tombac::SharedEventListener::new, Ok)?;
        Ok(thread.insert(started).clone())
    }
}

#[objc]
impl SharedEvent {
    #[objc("@property uint64_t signaledValue")]
    fn signaled_value(&self) -> u64 {
        self.raw.signaled_value()
    }

    #[objc(setter)]
    fn set_signaled_value(&self, value: u64) {
        self.raw.set_signaled_value(value);
    }

    #[objc("- (BOOL)waitUntilSignaledValue:(uint64_t)value timeoutMS:(uint64_t)milliseconds")]
    fn wait_until_signaled_value(&self, value: u64, milliseconds: u64) -> bool {
        self.raw.wait_until_signaled_value(value, Duration::from_millis(milliseconds))
    }

    #[objc(
        "- (void)notifyListener:(MTLSharedEventListener *)listener atValue:(uint64_t)value \
         block:(MTLSharedEventNotificationBlock)block"
    )]
    fn notify(
        this: &Instance<Self>,
        listener: &SharedEventListener,
        value: u64,
        block: Block<(Id, u64)>,
    ) -> Result {
        let (event, queue) = (this.id(), listener.queue.clone());
        this.raw.notify_listener(&listener.thread()?, value, move |_, value| {
            let call = move || block.call((event, value));
            match queue {
                Some(queue) => queue.run_async(call),
                None => call(),
            }
        });
        Ok(())
    }
}
