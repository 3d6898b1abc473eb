//! What Tombac lacks of Metal. It is declared, so that a program which uses it only where the
//! device has it builds and runs. One that uses it regardless gets the reason.

mod classes;
mod methods;

macro_rules! reasons {
    ($($name:ident = $feature:literal;)*) => {$(
        pub(super) const $name: &str = concat!("Tombac doesn't have ", $feature);
    )*};
}

reasons! {
    ARCHIVES = "binary archives";
    ATTRIBUTE_STRIDES = "attribute strides that are set on an encoder";
    BINDLESS = "GPU addresses and resource IDs; use an argument encoder";
    DRAW_COUNTERS = "counters between draws; sample them at the ends of the pass";
    DYNAMIC_LIBRARIES = "dynamic or stitched libraries";
    FUNCTION_POINTERS = "function pointers and linked functions";
    GPU_COMMANDS = "indirect commands or regions that the GPU encodes or chooses";
    INDIRECT_DRAWS = "indirect command buffers of draws";
    IO = "Metal's IO command queues";
    LOGGING = "logging from shaders";
    MESH_SHADERS = "mesh shaders";
    METAL_4 = "Metal 4's command model and tensors";
    PLACEMENT = "placement heaps and sparse resources";
    RATE_MAPS = "rasterization rate maps";
    RAY_TRACING = "ray tracing";
    SAMPLE_POSITIONS = "programmable sample positions";
    SHARING = "IOSurface, or objects that processes share";
    TESSELLATION = "tessellation";
    TILE_SHADERS = "tile shaders and imageblocks";
    VIEWPORTS = "several viewports, or vertex amplification";
}
