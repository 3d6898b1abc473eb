//! Dynamic libraries and binary archives. Making one fails with an `Err`, which programs that use
//! an archive as a cache go on from; so a list of them is always empty.

use parking_lot::Mutex;

use super::{absent_classes, refused_methods};
use crate::forward::ignored;
use crate::library::NO_DYNAMIC;
use crate::object::{Held, lend, objects};
use crate::*;

absent_classes! { "dynamic libraries and binary archives":
    DynamicLibrary, DynamicLibraryRef, MTLDynamicLibrary: ();
    BinaryArchive, BinaryArchiveRef, MTLBinaryArchive: ();
}

refused_methods! { "dynamic libraries and binary archives":
    CompileOptionsRef {
        fn install_name() -> &str;
        fn set_install_name(&str);
        fn libraries_as_nsarray() -> &ArrayRef<DynamicLibrary>;
    }
    DynamicLibraryRef {
        fn device() -> &DeviceRef;
        fn label() -> &str;
        fn set_label(&str);
        fn install_name() -> &str;
        fn serialize_to_url(&URLRef) -> Result<bool, String>;
    }
    BinaryArchiveRef {
        fn device() -> &DeviceRef;
        fn label() -> &str;
        fn set_label(&str);
        fn add_compute_pipeline_functions_with_descriptor(
            &ComputePipelineDescriptorRef,
        ) -> Result<bool, String>;
        fn add_render_pipeline_functions_with_descriptor(
            &RenderPipelineDescriptorRef,
        ) -> Result<bool, String>;
        fn serialize_to_url(&URLRef) -> Result<bool, String>;
    }
}

objects! {
    /// Describes a [`BinaryArchive`].
    BinaryArchiveDescriptor, BinaryArchiveDescriptorRef, MTLBinaryArchiveDescriptor:
        Mutex<Held<URL>>;
}

impl BinaryArchiveDescriptor {
    /// No file yet.
    pub fn new() -> Self {
        Self::wrap(Mutex::default())
    }
}

impl BinaryArchiveDescriptorRef {
    /// The file that the archive would be read from. It panics if none was set.
    #[track_caller]
    pub fn url(&self) -> &URLRef {
        lend(self.state(), |url| url).expect("url: none is set")
    }

    /// Sets [`Self::url`].
    pub fn set_url(&self, url: &URLRef) {
        self.state().lock().set(Some(url.to_owned()));
    }
}

impl DeviceRef {
    /// Fails.
    pub fn new_dynamic_library(&self, _library: &LibraryRef) -> Result<DynamicLibrary, String> {
        Err(NO_DYNAMIC.to_owned())
    }

    /// Fails.
    pub fn new_dynamic_library_with_url(&self, _url: &URLRef) -> Result<DynamicLibrary, String> {
        Err(NO_DYNAMIC.to_owned())
    }

    /// Fails.
    pub fn new_binary_archive_with_descriptor(
        &self,
        _descriptor: &BinaryArchiveDescriptorRef,
    ) -> Result<BinaryArchive, String> {
        Err("binary archives are not supported; make the pipeline states without one".to_owned())
    }
}

/// Defines properties that are lists of these, as `Class: get, set: Owned, Ref;`.
macro_rules! empty_lists {
    ($($class:ident: $get:ident, $set:ident: $owned:ident, $borrowed:ident;)*) => {$(
        impl $class {
            /// An empty list.
            pub fn $get(&self) -> Vec<$owned> {
                Vec::new()
            }

            ignored! { "the list can only be empty":
                fn $set(&[&$borrowed]);
            }
        }
    )*};
}

empty_lists! {
    CompileOptionsRef: libraries, set_libraries: DynamicLibrary, DynamicLibraryRef;
    ComputePipelineDescriptorRef:
        insert_libraries, set_insert_libraries: DynamicLibrary, DynamicLibraryRef;
    ComputePipelineDescriptorRef:
        binary_archives, set_binary_archives: BinaryArchive, BinaryArchiveRef;
    RenderPipelineDescriptorRef:
        binary_archives, set_binary_archives: BinaryArchive, BinaryArchiveRef;
}

impl CompileOptionsRef {
    ignored! { "the list can only be empty":
        fn set_libraries_nsarray(&ArrayRef<DynamicLibrary>);
    }
}
