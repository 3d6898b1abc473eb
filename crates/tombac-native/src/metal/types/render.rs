//! The enumerations of render passes, render pipelines and draws.

use tombac_foundation::prelude::*;

use super::mirror;

enumeration!(MTLLoadAction: NSUInteger { DontCare = 0, Load = 1, Clear = 2 });
enumeration!(MTLStoreAction: NSUInteger {
    DontCare = 0, Store = 1, MultisampleResolve = 2, StoreAndMultisampleResolve = 3, Unknown = 4,
    CustomSampleDepthStore = 5,
});
options!(MTLStoreActionOptions: NSUInteger, prefix MTLStoreActionOption {
    None = 0, CustomSamplePositions = 1,
});
enumeration!(MTLMultisampleDepthResolveFilter: NSUInteger { Sample0 = 0, Min = 1, Max = 2 });
enumeration!(MTLMultisampleStencilResolveFilter: NSUInteger {
    Sample0 = 0, DepthResolvedSample = 1,
});

enumeration!(MTLBlendFactor: NSUInteger {
    Zero = 0, One = 1, SourceColor = 2, OneMinusSourceColor = 3, SourceAlpha = 4,
    OneMinusSourceAlpha = 5, DestinationColor = 6, OneMinusDestinationColor = 7,
    DestinationAlpha = 8, OneMinusDestinationAlpha = 9, SourceAlphaSaturated = 10, BlendColor = 11,
    OneMinusBlendColor = 12, BlendAlpha = 13, OneMinusBlendAlpha = 14, Source1Color = 15,
    OneMinusSource1Color = 16, Source1Alpha = 17, OneMinusSource1Alpha = 18,
});
enumeration!(MTLBlendOperation: NSUInteger {
    Add = 0, Subtract = 1, ReverseSubtract = 2, Min = 3, Max = 4,
});
options!(MTLColorWriteMask: NSUInteger {
    None = 0, Red = 8, Green = 4, Blue = 2, Alpha = 1, All = 15,
});
enumeration!(MTLPrimitiveTopologyClass: NSUInteger {
    Unspecified = 0, Point = 1, Line = 2, Triangle = 3,
});
enumeration!(MTLCompareFunction: NSUInteger {
    Never = 0, Less = 1, Equal = 2, LessEqual = 3, Greater = 4, NotEqual = 5, GreaterEqual = 6,
    Always = 7,
});
enumeration!(MTLStencilOperation: NSUInteger {
    Keep = 0, Zero = 1, Replace = 2, IncrementClamp = 3, DecrementClamp = 4, Invert = 5,
    IncrementWrap = 6, DecrementWrap = 7,
});

enumeration!(MTLPrimitiveType: NSUInteger {
    Point = 0, Line = 1, LineStrip = 2, Triangle = 3, TriangleStrip = 4,
});
enumeration!(MTLIndexType: NSUInteger { UInt16 = 0, UInt32 = 1 });
enumeration!(MTLCullMode: NSUInteger { None = 0, Front = 1, Back = 2 });
enumeration!(MTLWinding: NSUInteger { Clockwise = 0, CounterClockwise = 1 });
enumeration!(MTLTriangleFillMode: NSUInteger { Fill = 0, Lines = 1 });
enumeration!(MTLDepthClipMode: NSUInteger { Clip = 0, Clamp = 1 });
enumeration!(MTLVisibilityResultMode: NSUInteger { Disabled = 0, Boolean = 1, Counting = 2 });

mirror! {
    MTLBlendFactor = BlendFactor,
    MTLBlendOperation = BlendOperation,
    MTLCompareFunction = CompareFunction,
    MTLCullMode = CullMode,
    MTLDepthClipMode = DepthClipMode,
    MTLIndexType = IndexType,
    MTLLoadAction = LoadAction,
    MTLMultisampleDepthResolveFilter = MultisampleDepthResolveFilter,
    MTLMultisampleStencilResolveFilter = MultisampleStencilResolveFilter,
    MTLPrimitiveType = PrimitiveType,
    MTLStencilOperation = StencilOperation,
    MTLStoreAction = StoreAction,
    MTLTriangleFillMode = TriangleFillMode,
    MTLVisibilityResultMode = VisibilityResultMode,
    MTLWinding = Winding,
}
