//! The enumerations of devices, command buffers and encoders.

use tombac_foundation::prelude::*;

use super::mirror;

enumeration!(MTLGPUFamily: NSInteger {
    Apple1 = 1001, Apple2 = 1002, Apple3 = 1003, Apple4 = 1004, Apple5 = 1005, Apple6 = 1006,
    Apple7 = 1007, Apple8 = 1008, Apple9 = 1009, Apple10 = 1010, Mac1 = 2001, Mac2 = 2002,
    Common1 = 3001, Common2 = 3002, Common3 = 3003, MacCatalyst1 = 4001, MacCatalyst2 = 4002,
    Metal3 = 5001, Metal4 = 5002,
});
enumeration!(MTLFeatureSet: NSUInteger, prefix MTLFeatureSet_ {
    macOS_GPUFamily1_v1 = 10000, macOS_GPUFamily1_v2 = 10001,
    macOS_ReadWriteTextureTier2 = 10002, macOS_GPUFamily1_v3 = 10003,
    macOS_GPUFamily1_v4 = 10004, macOS_GPUFamily2_v1 = 10005,
});
enumeration!(MTLDeviceLocation: NSUInteger {
    BuiltIn = 0, Slot = 1, External = 2, Unspecified = usize::MAX,
});
enumeration!(MTLReadWriteTextureTier: NSUInteger { None = 0, _1 = 1, _2 = 2 });
enumeration!(MTLArgumentBuffersTier: NSUInteger { _1 = 0, _2 = 1 });
enumeration!(MTLCounterSamplingPoint: NSUInteger {
    AtStageBoundary = 0, AtDrawBoundary = 1, AtDispatchBoundary = 2, AtTileDispatchBoundary = 3,
    AtBlitBoundary = 4,
});

enumeration!(MTLCommandBufferStatus: NSUInteger {
    NotEnqueued = 0, Enqueued = 1, Committed = 2, Scheduled = 3, Completed = 4, Error = 5,
});
enumeration!(MTLCommandBufferError: NSUInteger {
    None = 0, Internal = 1, Timeout = 2, PageFault = 3, AccessRevoked = 4, NotPermitted = 7,
    OutOfMemory = 8, InvalidResource = 9, Memoryless = 10, DeviceRemoved = 11, StackOverflow = 12,
});
options!(MTLCommandBufferErrorOption: NSUInteger {
    None = 0, EncoderExecutionStatus = 1,
});
enumeration!(MTLDispatchType: NSUInteger { Serial = 0, Concurrent = 1 });
options!(MTLBarrierScope: NSUInteger {
    Buffers = 1, Textures = 2, RenderTargets = 4,
});
options!(MTLResourceUsage: NSUInteger { Read = 1, Write = 2, Sample = 4 });
options!(MTLRenderStages: NSUInteger, prefix MTLRenderStage {
    Vertex = 1, Fragment = 2, Tile = 4, Object = 8, Mesh = 16,
});
options!(MTLBlitOption: NSUInteger {
    None = 0, DepthFromDepthStencil = 1, StencilFromDepthStencil = 2, RowLinearPVRTC = 4,
});
options!(MTLIndirectCommandType: NSUInteger {
    Draw = 1, DrawIndexed = 2, DrawPatches = 4, DrawIndexedPatches = 8, ConcurrentDispatch = 32,
    ConcurrentDispatchThreads = 64, DrawMeshThreadgroups = 128, DrawMeshThreads = 256,
});
enumeration!(MTLCaptureDestination: NSInteger { DeveloperTools = 1, GPUTraceDocument = 2 });
enumeration!(MTLCaptureError: NSInteger {
    NotSupported = 1, AlreadyCapturing = 2, InvalidDescriptor = 3,
});

mirror! {
    MTLCounterSamplingPoint = CounterSamplingPoint,
    MTLDispatchType = DispatchType,
    MTLReadWriteTextureTier = ReadWriteTextureTier,
}

impl TryFrom<MTLBlitOption> for tombac::BlitOption {
    type Error = Failure;

    fn try_from(option: MTLBlitOption) -> Result<Self, Failure> {
        Ok(match option {
            MTLBlitOption::None => Self::None,
            MTLBlitOption::DepthFromDepthStencil => Self::DepthFromDepthStencil,
            MTLBlitOption::StencilFromDepthStencil => Self::StencilFromDepthStencil,
            MTLBlitOption::RowLinearPVRTC => Self::RowLinearPvrtc,
            _ => return Err(Failure::new("a copy takes at most one MTLBlitOption")),
        })
    }
}
