//! Declaring the resources that shaders reach through argument buffers.
//!
//! Metal needs to be told of them. Here they are bound like any argument, so a declaration
//! only keeps the resource alive, which the handle in the argument buffer doesn't.

use std::sync::Arc;

use crate::device::Device;
use crate::resource::buffer::Buffer;
use crate::resource::texture::Texture;
use crate::scheduler::Resident;

bitflags::bitflags! {
    /// How shaders use a resource that they reach through an argument buffer.
    #[doc(alias = "MTLResourceUsage")]
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct ResourceUsage: u32 {
        /// It is read or sampled.
        const READ = 1;
        /// It is written.
        const WRITE = 2;
    }
}

/// A buffer or a texture.
#[doc(alias = "MTLResource")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Resource<'a> {
    /// A buffer.
    Buffer(&'a Buffer),
    /// A texture.
    Texture(&'a Texture),
}

impl<'a> Resource<'a> {
    /// The device that made it.
    pub fn device(self) -> &'a Device {
        match self {
            Self::Buffer(buffer) => buffer.device(),
            Self::Texture(texture) => texture.device(),
        }
    }

    pub(crate) fn resident(self) -> Resident {
        match self {
            Self::Buffer(buffer) => Arc::new(buffer.clone()),
            Self::Texture(texture) => Arc::new(texture.clone()),
        }
    }
}

impl<'a> From<&'a Buffer> for Resource<'a> {
    fn from(buffer: &'a Buffer) -> Self {
        Self::Buffer(buffer)
    }
}

impl<'a> From<&'a Texture> for Resource<'a> {
    fn from(texture: &'a Texture) -> Self {
        Self::Texture(texture)
    }
}

/// `use_resource` and `use_heap`, for the `impl` of an encoder with a `recorder` field.
macro_rules! residency_methods {
    () => {
        /// Declares that shaders reach `resource` through an argument buffer. The command buffer
        /// then keeps it alive until it has completed.
        #[doc(alias = "useResources")]
        pub fn use_resource<'a>(
            &mut self,
            resource: impl Into<$crate::Resource<'a>>,
            _usage: $crate::ResourceUsage,
        ) {
            let resource = resource.into();
            self.recorder.retain(
                "use_resource",
                "resource",
                resource.device(),
                resource.resident(),
            );
        }

        /// Like [`use_resource`](Self::use_resource), for all resources of a heap. As in Metal,
        /// that keeps the heap alive and not its resources.
        #[doc(alias = "useHeaps")]
        pub fn use_heap(&mut self, heap: &$crate::Heap) {
            self.recorder.retain(
                "use_heap",
                "heap",
                heap.device(),
                std::sync::Arc::new(heap.clone()),
            );
        }
    };
}
pub(crate) use residency_methods;
