//! MetalKit's view and texture loader. Its meshes need Model I/O, which Tombac doesn't have.

mod texture_loader;
mod view;

use tombac_foundation::prelude::*;

framework!("MetalKit", imports ["Metal/Metal.h", "AppKit/AppKit.h", "simd/simd.h"]);
