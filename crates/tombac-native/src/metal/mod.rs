//! Metal's classes. Each holds an object of `tombac`, and forwards its messages to that.
//!
//! A method that makes an object is in the file of that object: `newBufferWithLength:options:` is
//! in `resource/buffer.rs`. What Tombac lacks is declared, and refused, in `absent`.

mod absent;
mod argument_encoder;
mod capture;
mod command_buffer;
mod compute;
mod counters;
mod descriptor_array;
mod device;
mod drawable;
mod encoder;
mod failure;
mod library;
mod queue;
mod reflection;
mod render;
mod resource;
mod sync;
pub(crate) mod types;

use tombac_foundation::prelude::*;

pub(crate) use self::{
    device::Device,
    drawable::{Drawable, Presentations},
    failure::{Result, object_and_error, warn},
    render::{Attachment, RenderPassDescriptor},
    resource::Texture,
};

framework!("Metal", imports ["Foundation/Foundation.h", "IOSurface/IOSurfaceRef.h"]);

/// Defines the `label` property of a class whose `raw` object keeps a label for its error messages.
macro_rules! forward_label {
    ($class:ident) => {
        #[objc]
        impl $class {
            #[objc("@property (copy) NSString *label")]
            fn label(&self) -> Option<String> {
                self.raw.label().filter(|label| !label.is_empty())
            }

            #[objc(setter)]
            fn set_label(&self, label: Option<String>) {
                self.raw.set_label(&label.unwrap_or_default());
            }
        }
    };
}
use forward_label;
