//! The classes, protocols and types of the features that Tombac lacks. No object of them is made.

use tombac_foundation::prelude::*;

use super::*;

/// Declares classes whose `init` is refused, and with it the class method that is named, if any.
macro_rules! absent_classes {
    ($($reason:ident: $($class:ident = $name:literal $(+ $factory:literal)?),*;)*) => {$($(
        #[objc("@interface " $name " : NSObject")]
        #[derive(Default)]
        pub struct $class;
        refuse!($class, $reason, ["- (instancetype)init" $(, "+ (instancetype)" $factory)?]);
    )*)*};
}

absent_classes! {
    ARCHIVES: BinaryArchiveDescriptor = "MTLBinaryArchiveDescriptor";
    DYNAMIC_LIBRARIES: StitchedLibraryDescriptor = "MTLStitchedLibraryDescriptor";
    FUNCTION_POINTERS:
        LinkedFunctions = "MTLLinkedFunctions" + "linkedFunctions",
        VisibleFunctionTableDescriptor =
            "MTLVisibleFunctionTableDescriptor" + "visibleFunctionTableDescriptor";
    IO: IoQueueDescriptor = "MTLIOCommandQueueDescriptor";
    LOGGING: LogStateDescriptor = "MTLLogStateDescriptor";
    MESH_SHADERS: MeshPipelineDescriptor = "MTLMeshRenderPipelineDescriptor";
    METAL_4:
        CommandQueue4Descriptor = "MTL4CommandQueueDescriptor",
        Compiler4Descriptor = "MTL4CompilerDescriptor",
        TensorDescriptor = "MTLTensorDescriptor";
    RATE_MAPS: RateMapDescriptor = "MTLRasterizationRateMapDescriptor";
    RAY_TRACING:
        StructureDescriptor = "MTLAccelerationStructureDescriptor",
        PrimitiveStructureDescriptor = "MTLPrimitiveAccelerationStructureDescriptor" + "descriptor",
        InstanceStructureDescriptor = "MTLInstanceAccelerationStructureDescriptor" + "descriptor",
        TriangleDescriptor = "MTLAccelerationStructureTriangleGeometryDescriptor" + "descriptor",
        BoxDescriptor = "MTLAccelerationStructureBoundingBoxGeometryDescriptor" + "descriptor",
        IntersectionTableDescriptor =
            "MTLIntersectionFunctionTableDescriptor" + "intersectionFunctionTableDescriptor";
    SHARING:
        SharedEventHandle = "MTLSharedEventHandle",
        SharedTextureHandle = "MTLSharedTextureHandle";
    TILE_SHADERS: TilePipelineDescriptor = "MTLTileRenderPipelineDescriptor";
}

macro_rules! absent_protocols {
    ($($class:ident = $name:literal,)*) => {$(
        #[objc("@protocol " $name " <NSObject>")]
        pub struct $class;
    )*};
}

absent_protocols! {
    AccelerationStructure = "MTLAccelerationStructure",
    AccelerationStructureEncoder = "MTLAccelerationStructureCommandEncoder",
    BinaryArchive = "MTLBinaryArchive",
    CommandQueue4 = "MTL4CommandQueue",
    Compiler4 = "MTL4Compiler",
    DynamicLibrary = "MTLDynamicLibrary",
    FunctionHandle = "MTLFunctionHandle",
    IndirectRenderCommand = "MTLIndirectRenderCommand",
    IntersectionFunctionTable = "MTLIntersectionFunctionTable",
    IoQueue = "MTLIOCommandQueue",
    LogState = "MTLLogState",
    RateMap = "MTLRasterizationRateMap",
    ResourceStateEncoder = "MTLResourceStateCommandEncoder",
    Tensor = "MTLTensor",
    VisibleFunctionTable = "MTLVisibleFunctionTable",
}

structure!(MTLAccelerationStructureSizes {
    accelerationStructureSize: NSUInteger,
    buildScratchBufferSize: NSUInteger,
    refitScratchBufferSize: NSUInteger,
});
structure!(MTLVertexAmplificationViewMapping {
    viewportArrayIndexOffset: u32,
    renderTargetArrayIndexOffset: u32,
});
enumeration!(MTLTessellationPartitionMode: NSUInteger {
    Pow2 = 0, Integer = 1, FractionalOdd = 2, FractionalEven = 3,
});
enumeration!(MTLTessellationFactorStepFunction: NSUInteger {
    Constant = 0, PerPatch = 1, PerInstance = 2, PerPatchAndPerInstance = 3,
});
enumeration!(MTLTessellationFactorFormat: NSUInteger { Half = 0 });
enumeration!(MTLTessellationControlPointIndexType: NSUInteger { None = 0, UInt16 = 1, UInt32 = 2 });

/// metal-cpp includes this header for the one type.
mod io_surface {
    use tombac_foundation::prelude::*;

    framework!("IOSurface/IOSurfaceRef.h");
    header_text!("typedef struct __IOSurface *IOSurfaceRef;");
}
