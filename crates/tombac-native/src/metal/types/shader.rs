//! The enumerations of libraries, functions, their inputs and their reflection.

use tombac_foundation::prelude::*;

use super::{from_table, mirror};

enumeration!(MTLLanguageVersion: NSUInteger {
    _1_0 = 0x1_0000, _1_1 = 0x1_0001, _1_2 = 0x1_0002, _2_0 = 0x2_0000, _2_1 = 0x2_0001,
    _2_2 = 0x2_0002, _2_3 = 0x2_0003, _2_4 = 0x2_0004, _3_0 = 0x3_0000, _3_1 = 0x3_0001,
    _3_2 = 0x3_0002, _4_0 = 0x4_0000,
});
enumeration!(MTLMathMode: NSInteger { Safe = 0, Relaxed = 1, Fast = 2 });
enumeration!(MTLMathFloatingPointFunctions: NSInteger { Fast = 0, Precise = 1 });
enumeration!(MTLLibraryType: NSInteger { Executable = 0, Dynamic = 1 });
enumeration!(MTLLibraryOptimizationLevel: NSInteger { Default = 0, Size = 1 });
enumeration!(MTLLibraryError: NSUInteger {
    Unsupported = 1, Internal = 2, CompileFailure = 3, CompileWarning = 4, FunctionNotFound = 5,
    FileNotFound = 6,
});
enumeration!(MTLFunctionType: NSUInteger {
    Vertex = 1, Fragment = 2, Kernel = 3, Visible = 5, Intersection = 6, Mesh = 7, Object = 8,
});
options!(MTLFunctionOptions: NSUInteger, prefix MTLFunctionOption {
    None = 0, CompileToBinary = 1,
});
enumeration!(MTLPatchType: NSUInteger { None = 0, Triangle = 1, Quad = 2 });
options!(MTLPipelineOption: NSUInteger {
    None = 0, ArgumentInfo = 1, BindingInfo = 1, BufferTypeInfo = 2, FailOnBinaryArchiveMiss = 4,
});
enumeration!(MTLMutability: NSUInteger { Default = 0, Mutable = 1, Immutable = 2 });
enumeration!(MTLShaderValidation: NSInteger { Default = 0, Enabled = 1, Disabled = 2 });

from_table!(MTLDataType = DataType);
enumeration!(MTLArgumentType: NSUInteger {
    Buffer = 0, ThreadgroupMemory = 1, Texture = 2, Sampler = 3,
});
enumeration!(MTLBindingType: NSInteger {
    Buffer = 0, ThreadgroupMemory = 1, Texture = 2, Sampler = 3,
});
enumeration!(MTLBindingAccess: NSUInteger { ReadOnly = 0, ReadWrite = 1, WriteOnly = 2 });
header_text!(
    "typedef MTLBindingAccess MTLArgumentAccess;
#define MTLArgumentAccessReadOnly MTLBindingAccessReadOnly
#define MTLArgumentAccessReadWrite MTLBindingAccessReadWrite
#define MTLArgumentAccessWriteOnly MTLBindingAccessWriteOnly"
);

from_table!(MTLVertexFormat = VertexFormat);
from_table!(MTLAttributeFormat = VertexFormat);
enumeration!(MTLVertexStepFunction: NSUInteger {
    Constant = 0, PerVertex = 1, PerInstance = 2, PerPatch = 3, PerPatchControlPoint = 4,
});
enumeration!(MTLStepFunction: NSUInteger {
    Constant = 0, PerVertex = 1, PerInstance = 2, PerPatch = 3, PerPatchControlPoint = 4,
    ThreadPositionInGridX = 5, ThreadPositionInGridY = 6, ThreadPositionInGridXIndexed = 7,
    ThreadPositionInGridYIndexed = 8,
});

mirror! {
    MTLArgumentType = ArgumentType,
    MTLAttributeFormat = VertexFormat,
    MTLBindingAccess = ArgumentAccess,
    MTLBindingType = ArgumentType,
    MTLDataType = DataType,
    MTLFunctionType = FunctionType,
    MTLStepFunction = StepFunction,
    MTLVertexFormat = VertexFormat,
    MTLVertexStepFunction = VertexStepFunction,
}
