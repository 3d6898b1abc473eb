//! Command encoders, and what all of them can do.
//!
//! A mistake in encoding fails the command buffer, as it does in `tombac`. Only what `tombac`'s
//! types rule out, such as a nil pipeline state or an unknown enumeration value, aborts.

mod bindings;
mod blit;
mod compute;
mod draws;
mod render;

use tombac_foundation::prelude::*;

pub(super) use self::{
    blit::BlitEncoder,
    compute::ComputeEncoder,
    render::{ParallelEncoder, RenderEncoder},
};
use super::command_buffer::CommandBuffer;
use super::{Device, Result};

#[objc("@protocol MTLCommandEncoder <NSObject>")]
pub struct Encoder {
    commands: Ref<CommandBuffer>,
    label: Property<Option<String>>,
}

/// An encoder of `tombac` until `endEncoding`, which drops it.
struct Open<T>(Mutex<Option<T>>);

const ENDED: &str = "the encoder has had its `endEncoding`";

impl<T> Open<T> {
    fn new(raw: T) -> Self {
        Self(Mutex::new(Some(raw)))
    }

    #[inline]
    fn record<R>(&self, call: impl FnOnce(&mut T) -> R) -> Result<R> {
        Ok(call(self.0.lock().as_mut().ok_or(ENDED)?))
    }

    fn end(&self) -> Result {
        self.0.lock().take().ok_or(ENDED)?;
        Ok(())
    }
}

/// Evaluates an expression on the [`Open`] encoder of whichever subclass `$this` is of.
macro_rules! on_any_kind {
    ($this:expr, $open:ident => $value:expr) => {
        if let Some(ComputeEncoder { open: $open, .. }) = $this.downcast().map(|it| &**it) {
            $value
        } else if let Some(RenderEncoder { open: $open }) = $this.downcast().map(|it| &**it) {
            $value
        } else if let Some(BlitEncoder { open: $open }) = $this.downcast().map(|it| &**it) {
            $value
        } else {
            let $open = &$this.part::<ParallelEncoder>().open;
            $value
        }
    };
}

readonly_properties! { Encoder as encoder:
    "id<MTLDevice> device" device: Ref<Device> = encoder.commands.queue.device.clone();
}

#[objc]
impl Encoder {
    /// Makes the object of an encoder that records into `commands`.
    fn make<T: Described>(commands: &Instance<CommandBuffer>, state: T) -> Ref<T> {
        Ref::new(state).with(Self { commands: commands.retain(), label: Property::default() })
    }

    #[objc("- (void)endEncoding")]
    fn end_encoding(this: &Instance<Self>) -> Result {
        on_any_kind!(this, open => open.end())
    }

    #[objc("@property (copy) NSString *label")]
    fn label(&self) -> Option<String> {
        self.label.get()
    }

    #[objc(setter)]
    fn set_label(this: &Instance<Self>, label: Option<String>) {
        let text = label.as_deref().unwrap_or_default();
        // An encoder that has ended is in no more messages, but may still be named.
        let _ = on_any_kind!(this, open => open.record(|raw| raw.set_label(text)));
        this.label.set(label);
    }

    #[objc("- (void)insertDebugSignpost:(NSString *)name")]
    fn insert_debug_signpost(this: &Instance<Self>, name: Option<String>) -> Result {
        let name = name.unwrap_or_default();
        on_any_kind!(this, open => open.record(|raw| raw.insert_debug_signpost(&name)))
    }

    #[objc("- (void)pushDebugGroup:(NSString *)name")]
    fn push_debug_group(this: &Instance<Self>, name: Option<String>) -> Result {
        let name = name.unwrap_or_default();
        on_any_kind!(this, open => open.record(|raw| raw.push_debug_group(&name)))
    }

    #[objc("- (void)popDebugGroup")]
    fn pop_debug_group(this: &Instance<Self>) -> Result {
        on_any_kind!(this, open => open.record(|raw| raw.pop_debug_group()))
    }
}
